// Vectors and rotations for the loops over samples. Eigen moves a 3-vector as a pair and a single,
// and stalls when it reads them back otherwise; one of these fills a register of a wide kernel.
#pragma once

#include <Eigen/Core>

/// A wide kernel and a plain function would return a `Triple` in different places, so what returns
/// one must be inlined in every build.
#define CERTINAV_ON_TRIPLES [[gnu::always_inline]] inline

namespace certinav {

struct alignas(32) Triple {
  using Lanes = double __attribute__((vector_size(32)));
  Lanes lanes = {};  ///< the last is padding

  double operator[](int axis) const { return lanes[axis]; }
  Eigen::Vector3d vector() const { return {lanes[0], lanes[1], lanes[2]}; }

  template <int kFirst, int kSecond, int kThird>
  CERTINAV_ON_TRIPLES Triple picked() const {
    return {__builtin_shufflevector(lanes, lanes, kFirst, kSecond, kThird, kThird)};
  }
};

CERTINAV_ON_TRIPLES Triple triple(double x, double y, double z) {
  return {Triple::Lanes{x, y, z, 0}};
}
// This and `blend` keep to shuffles, as the compiler would gather single numbers through memory.
CERTINAV_ON_TRIPLES Triple triple(const Eigen::Vector3d& a) {
  using Pair = double __attribute__((vector_size(16)));
  return {__builtin_shufflevector(Pair{a.x(), a.y()}, Pair{a.z(), a.z()}, 0, 1, 2, 3)};
}

/// An axis from each.
CERTINAV_ON_TRIPLES Triple blend(const Triple& x, const Triple& y, const Triple& z) {
  return {__builtin_shufflevector(__builtin_shufflevector(x.lanes, y.lanes, 0, 5, 2, 3), z.lanes, 0,
                                  1, 6, 7)};
}

CERTINAV_ON_TRIPLES Triple operator+(const Triple& a, const Triple& b) {
  return {a.lanes + b.lanes};
}
CERTINAV_ON_TRIPLES Triple operator-(const Triple& a, const Triple& b) {
  return {a.lanes - b.lanes};
}
CERTINAV_ON_TRIPLES Triple operator*(double s, const Triple& a) { return {s * a.lanes}; }
/// Axis by axis.
CERTINAV_ON_TRIPLES Triple operator*(const Triple& a, const Triple& b) {
  return {a.lanes * b.lanes};
}
inline void operator+=(Triple& a, const Triple& b) { a = a + b; }

inline double dot(const Triple& a, const Triple& b) {
  const Triple products = a * b;
  return products[0] + products[1] + products[2];
}
CERTINAV_ON_TRIPLES Triple cross(const Triple& a, const Triple& b) {
  return (a * b.picked<1, 2, 0>() - a.picked<1, 2, 0>() * b).picked<1, 2, 0>();
}

/// A 3 x 3 matrix, by its columns.
struct Triad {
  Triple x;
  Triple y;
  Triple z;

  static Triad identity() { return {triple(1, 0, 0), triple(0, 1, 0), triple(0, 0, 1)}; }

  Eigen::Matrix3d matrix() const {
    return Eigen::Matrix3d{{x[0], y[0], z[0]}, {x[1], y[1], z[1]}, {x[2], y[2], z[2]}};
  }
};

inline Triad triad(const Eigen::Matrix3d& A) {
  return {triple(A.col(0)), triple(A.col(1)), triple(A.col(2))};
}

inline Triad operator+(const Triad& A, const Triad& B) { return {A.x + B.x, A.y + B.y, A.z + B.z}; }
inline Triad operator*(double s, const Triad& A) { return {s * A.x, s * A.y, s * A.z}; }
CERTINAV_ON_TRIPLES Triple operator*(const Triad& A, const Triple& b) {
  return b.picked<0, 0, 0>() * A.x + b.picked<1, 1, 1>() * A.y + b.picked<2, 2, 2>() * A.z;
}
inline Triad operator*(const Triad& A, const Triad& B) { return {A * B.x, A * B.y, A * B.z}; }
inline void operator+=(Triad& A, const Triad& B) { A = A + B; }

/// hat(a) B.
inline Triad cross(const Triple& a, const Triad& B) {
  return {cross(a, B.x), cross(a, B.y), cross(a, B.z)};
}

/// a b'.
inline Triad outer(const Triple& a, const Triple& b) {
  return {b.picked<0, 0, 0>() * a, b.picked<1, 1, 1>() * a, b.picked<2, 2, 2>() * a};
}

/// As `cayley` of rotation.h.
inline Triad cayley_triad(const Triple& phi) {
  const Triple skew = 1 / (1 + 0.25 * dot(phi, phi)) * phi;
  const Triple half = 0.5 * phi;
  const Triple squares = half * skew;
  const Triple diagonal = triple(1, 1, 1) - (squares.picked<1, 0, 0>() + squares.picked<2, 2, 1>());
  const Triple pairs = half.picked<0, 1, 0>() * skew.picked<1, 2, 2>();  // xy, yz and xz
  const Triple below = (pairs + skew.picked<2, 0, 1>()).picked<2, 0, 1>();
  const Triple above = (pairs - skew.picked<2, 0, 1>());
  return {blend(diagonal, below, above), blend(above, diagonal, below),
          blend(below, above, diagonal)};
}

}  // namespace certinav
