#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/input_file.h"

namespace certinav {

/// Files that came together: a folder or a zip archive.
struct Bundle {
  std::string name;
  bool is_folder = false;
  /// Sorted paths within it, with "/" between their parts. Hidden and empty files are left out.
  std::vector<std::string> members;
  std::function<InputFile(const std::string& member)> open;
};

/// Whether a file, whose name and folders are given, is one that an operating system adds.
bool is_hidden(std::string_view member);

bool is_folder(const std::filesystem::path& path);

Bundle folder_bundle(const std::filesystem::path& folder);

bool is_zip(const InputFile& file);

/// Refuses a damaged archive, and a workbook.
Bundle zip_bundle(InputFile& file);

/// Opens a file. One within a zip archive is named as if that were a folder: "run.zip/imu.csv".
InputFile open_file(const std::filesystem::path& path);

}  // namespace certinav
