<launch>
  <!-- This mapper runs inside the mapping node, so there is only a choice to make. -->
  <param name="namo/mapper" value="rgbd"/>
</launch>
