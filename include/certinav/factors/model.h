#pragma once

namespace certinav {

/// The form of the IMU factor.
enum class ImuModel {
  kBody,  ///< lifts the motion into the body frame, and keeps the full covariance
  kWedge  ///< the published factor, with isotropic weights
};

/// The redundant identities of the wedge model. The defaults are the published ones.
struct WedgeConstraints {
  bool a1 = true;   ///< R R' = I
  bool b1 = true;   ///< Y w = 0
  bool b2 = true;   ///< Y' Y = |w|^2 I - w w'
  bool c1 = true;   ///< |W|^2 = |u|^2
  bool d1 = false;  ///< every lift's definition the other way round, and Wv.Wp = uv.up
};

}  // namespace certinav
