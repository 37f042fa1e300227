# The scenario `joint`, with a tag on each end of its two boxes.
scans: {object_margin: 0.05}
camera:
  detector: tags
  tags:
    - {frame: tag_1, class: box, object: b01, at: [0.15, 0], facing: 0}
    - {frame: tag_2, class: box, object: b01, at: [-0.15, 0], facing: 3.14159}
    - {frame: tag_3, class: box, object: b02, at: [0.15, 0], facing: 0}
    - {frame: tag_4, class: box, object: b02, at: [-0.15, 0], facing: 3.14159}
