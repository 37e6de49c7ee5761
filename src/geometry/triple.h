// Vectors and rotations as plain numbers, for the loops over samples. Eigen moves a 3-vector as a
// pair and a single, and stalls when it reads them back otherwise; these stay in registers.
#pragma once

#include <Eigen/Core>

namespace certinav {

struct Triple {
  double x = 0;
  double y = 0;
  double z = 0;

  Eigen::Vector3d vector() const { return {x, y, z}; }
};

inline Triple triple(const Eigen::Vector3d& a) { return {a.x(), a.y(), a.z()}; }

inline Triple operator+(const Triple& a, const Triple& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
inline Triple operator-(const Triple& a, const Triple& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
inline Triple operator*(double s, const Triple& a) { return {s * a.x, s * a.y, s * a.z}; }
inline void operator+=(Triple& a, const Triple& b) { a = a + b; }

inline double dot(const Triple& a, const Triple& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Triple cross(const Triple& a, const Triple& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/// A 3 x 3 matrix, by its columns.
struct Triad {
  Triple x;
  Triple y;
  Triple z;

  static Triad identity() { return {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}; }

  Eigen::Matrix3d matrix() const {
    return Eigen::Matrix3d{{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}};
  }
};

inline Triad operator+(const Triad& A, const Triad& B) { return {A.x + B.x, A.y + B.y, A.z + B.z}; }
inline Triad operator*(double s, const Triad& A) { return {s * A.x, s * A.y, s * A.z}; }
inline Triple operator*(const Triad& A, const Triple& b) {
  return b.x * A.x + b.y * A.y + b.z * A.z;
}
inline Triad operator*(const Triad& A, const Triad& B) { return {A * B.x, A * B.y, A * B.z}; }
inline void operator+=(Triad& A, const Triad& B) { A = A + B; }

/// hat(a) B.
inline Triad cross(const Triple& a, const Triad& B) {
  return {cross(a, B.x), cross(a, B.y), cross(a, B.z)};
}

/// a b'.
inline Triad outer(const Triple& a, const Triple& b) { return {b.x * a, b.y * a, b.z * a}; }

/// As `cayley` of rotation.h.
inline Triad cayley_triad(const Triple& phi) {
  const double scale = 1 / (1 + 0.25 * dot(phi, phi));
  const Triple skew = scale * phi;
  const Triple half = 0.5 * phi;
  const Triple squares = {half.x * skew.x, half.y * skew.y, half.z * skew.z};
  const double xy = half.x * skew.y, xz = half.x * skew.z, yz = half.y * skew.z;
  return {{1 - (squares.y + squares.z), xy + skew.z, xz - skew.y},
          {xy - skew.z, 1 - (squares.x + squares.z), yz + skew.x},
          {xz + skew.y, yz - skew.x, 1 - (squares.x + squares.y)}};
}

}  // namespace certinav
