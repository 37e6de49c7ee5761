#pragma once

#include <functional>
#include <string_view>

#include "io/input_file.h"
#include "io/table/fields.h"

namespace certinav {

struct NmeaSentence {
  std::string_view talker;  ///< such as "GP"
  std::string_view type;    ///< such as "GGA"
  Fields fields;            ///< numbered as the standard does, with empty ones past the end
  std::size_t line = 0;
};

/// Calls `read` for each sound sentence of a type that is used, among any other text or binary
/// data, and counts the others of those types.
void for_each_sentence(InputFile& file, const std::function<void(const NmeaSentence&)>& read);

/// How many sentences the commonest of the space-separated `types` has in `text`.
std::size_t count_sentences(std::string_view text, std::string_view types);

}  // namespace certinav
