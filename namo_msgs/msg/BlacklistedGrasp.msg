string object_id
SkillGrasp grasp
