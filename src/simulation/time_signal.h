#pragma once

#include <cmath>

namespace certinav::simulation {

/// A function of time at one instant, with its first two derivatives. Arithmetic follows the chain
/// rule, so a motion written with signals has exact rates and accelerations.
struct Signal {
  double value = 0;
  double rate = 0;
  double acceleration = 0;
};

inline Signal operator+(const Signal& a, const Signal& b) {
  return {a.value + b.value, a.rate + b.rate, a.acceleration + b.acceleration};
}

inline Signal operator+(double a, const Signal& b) { return Signal{a} + b; }

inline Signal operator*(const Signal& a, const Signal& b) {
  return {a.value * b.value, a.rate * b.value + a.value * b.rate,
          a.acceleration * b.value + 2 * a.rate * b.rate + a.value * b.acceleration};
}

inline Signal operator*(double a, const Signal& b) {
  return {a * b.value, a * b.rate, a * b.acceleration};
}

inline Signal operator-(const Signal& a, const Signal& b) { return a + -1 * b; }

/// f(x), given f and its first two derivatives at x.
inline Signal compose(const Signal& x, double f, double first, double second) {
  return {f, first * x.rate, second * x.rate * x.rate + first * x.acceleration};
}

inline Signal sine(const Signal& x) {
  const double value = std::sin(x.value);
  return compose(x, value, std::cos(x.value), -value);
}

inline Signal cosine(const Signal& x) {
  const double value = std::cos(x.value);
  return compose(x, value, -std::sin(x.value), -value);
}

inline Signal inverse_root(const Signal& x) {
  const double value = 1 / std::sqrt(x.value);
  return compose(x, value, -0.5 * value / x.value, 0.75 * value / (x.value * x.value));
}

}  // namespace certinav::simulation
