// Holds an object with a fixed joint for as long as both fingers touch it.
//
// SDF's own <gripper> does not do this: it takes the contacts of one finger for a grasp, and it
// counts in wall time, so that a fast simulation drags the object along after the fingers opened.

#include <map>
#include <set>
#include <string>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/Collision.hh>
#include <gazebo/physics/ContactManager.hh>
#include <gazebo/physics/Joint.hh>
#include <gazebo/physics/Link.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/PhysicsEngine.hh>
#include <gazebo/physics/World.hh>

namespace namo
{
namespace physics = gazebo::physics;

class GraspJoint : public gazebo::ModelPlugin
{
public:
  void Load(physics::ModelPtr model, sdf::ElementPtr sdf) override
  {
    robot_ = model;
    palm_ = model->GetLink(sdf->Get<std::string>("palm"));
    left_ = model->GetLink(sdf->Get<std::string>("left_finger"));
    right_ = model->GetLink(sdf->Get<std::string>("right_finger"));
    if (!palm_ || !left_ || !right_)
    {
      gzerr << "grasp_joint: <palm>, <left_finger> and <right_finger> must name links of the robot\n";
      return;
    }
    engine_ = model->GetWorld()->Physics();
    // Gazebo records only the contacts that a filter asks for.
    std::map<std::string, physics::CollisionPtr> pads;
    for (const physics::LinkPtr& finger : { left_, right_ })
      for (const physics::CollisionPtr& pad : finger->GetCollisions())
        pads[pad->GetScopedName()] = pad;
    engine_->GetContactManager()->CreateFilter("grasp_joint", pads);
    // Between two steps: changing a joint during one can crash Gazebo.
    update_ = gazebo::event::Events::ConnectWorldUpdateBegin(
        [this](const gazebo::common::UpdateInfo& info) { Update(info.simTime.Double()); });
  }

  void Reset() override
  {
    Hold(nullptr);
    touched_.reset();
    since_ = 0;
  }

private:
  static constexpr double kSettleSeconds = 0.04;

  void Update(double now)
  {
    const physics::LinkPtr touched = BetweenFingers();
    if (touched != touched_)
    {
      touched_ = touched;
      since_ = now;
    }
    if (touched_ != held_ && now - since_ >= kSettleSeconds)
      Hold(touched_);
  }

  // The movable link that both fingers touched in the last step, if there is one.
  physics::LinkPtr BetweenFingers() const
  {
    const std::set<physics::LinkPtr> right = TouchedBy(right_);
    for (const physics::LinkPtr& link : TouchedBy(left_))
      if (right.count(link) && !link->IsStatic() && link->GetModel() != robot_)
        return link;
    return nullptr;
  }

  std::set<physics::LinkPtr> TouchedBy(const physics::LinkPtr& finger) const
  {
    std::set<physics::LinkPtr> links;
    const physics::ContactManager* contacts = engine_->GetContactManager();
    for (unsigned int i = 0; i < contacts->GetContactCount(); ++i)
    {
      const physics::Contact* contact = contacts->GetContact(i);
      const physics::LinkPtr first = contact->collision1->GetLink(), second = contact->collision2->GetLink();
      if (first == finger || second == finger)
        links.insert(first == finger ? second : first);
    }
    return links;
  }

  void Hold(const physics::LinkPtr& link)
  {
    if (held_)
    {
      robot_->RemoveJoint("grasp_joint");
      held_->SetEnabled(true);
    }
    held_ = link;
    if (held_)
    {
      held_->SetEnabled(true);
      robot_->CreateJoint("grasp_joint", "fixed", palm_, held_)->Init();
    }
  }

  physics::ModelPtr robot_;
  physics::PhysicsEnginePtr engine_;
  physics::LinkPtr palm_, left_, right_, touched_, held_;
  double since_ = 0;
  gazebo::event::ConnectionPtr update_;
};

GZ_REGISTER_MODEL_PLUGIN(GraspJoint)
}  // namespace namo
