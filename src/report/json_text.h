#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace certinav {

using Json = nlohmann::ordered_json;

/// File names need not be UTF-8, so bytes that are not are replaced. NaN and infinity become null.
inline std::string json_text(const Json& value, int indent = -1) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace certinav
