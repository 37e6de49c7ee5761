#pragma once

#include <span>
#include <string_view>

#include "io/table/column_names.h"

// The words of which column names are made, in lower case and with no punctuation.

namespace certinav {

/// Which components a quantity has.
enum class Shape {
  kScalar,
  kBody,        ///< x, y, z
  kLocal,       ///< those, or east, north, up, down
  kLocalError,  ///< those, or latitude, longitude, height
  kSide,        ///< left or right
  kQuaternion,
  kMatrix,
};

struct Term {
  Quantity quantity;
  Shape shape;
  Dimension dimension;
  std::string_view stems;  ///< separated by spaces, best first; "_" is the empty stem
  std::string_view implied_unit = "";
};

std::span<const Term> vocabulary();

/// The component that a word names, or `kScalar`.
int component_named(Shape shape, std::string_view word);

/// A word that adds nothing, such as "raw" or "imu".
bool is_filler(std::string_view word);

/// A word after which a stem means something else, such as "bias" or "home".
bool changes_meaning(std::string_view word);

}  // namespace certinav
