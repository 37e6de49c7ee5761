#pragma once

#include <array>
#include <exception>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "certinav/io/read_options.h"
#include "io/damaged_rows.h"
#include "io/input_file.h"
#include "io/sensor.h"
#include "io/table/columns.h"
#include "io/table/table_head.h"
#include "io/text.h"

namespace certinav {

using ColumnTriple = std::array<const Column*, 3>;

/// A text table with any separator, with or without a header, read a row at a time.
class Table {
 public:
  /// Gives the columns the meanings that their writer has for them, before the user's map applies.
  using Conventions = std::function<void(Table&)>;

  /// `sensor` chooses the messages of a log that has several, and the options that errors name.
  /// It is empty for a table that has no options.
  explicit Table(InputFile& file, TableOptions options = {}, std::optional<Sensor> sensor = {},
                 const Conventions& conventions = {});

  InputFile& file() const { return file_; }
  const TableOptions& options() const { return options_; }
  const TableHead& head() const { return head_; }
  const std::vector<Column>& columns() const { return columns_; }

  /// The full name of an option, such as --imu-columns for "columns"; empty if there is none.
  std::string flag(std::string_view name) const;

  /// Whether a header or the user has named the columns.
  bool is_named() const { return !head_.names.empty() || !options_.columns.empty(); }

  /// The lines above the first row, in lower case.
  std::string preamble() const;

  /// The numbers in a column of the first rows, with zero for any other cell.
  std::vector<double> preview(std::size_t index) const;

  /// About how many rows there are, and seldom fewer; zero if there is no telling.
  std::size_t expected_rows() const;

  /// Applies a column map, for a layout that is known without a header.
  void name_columns(std::string_view map);

  /// Says what the column `field` holds, if there is one: a `role` as in a column map, or nothing
  /// for an empty one. It then outranks other columns of that role, and keeps a unit that its name
  /// states. A cell that holds `no_value` counts as empty.
  void define(std::string_view field, std::string_view role, std::optional<double> no_value = {});

  /// Gives a unit to every column of its dimension that states none.
  void assume_unit(Dimension dimension, std::string_view spelling);

  bool has(Quantity quantity) const;

  /// The best column with a meaning, or null. Refuses two that are equally good.
  const Column* find(Quantity quantity, int component = kScalar) const;

  /// The x, y and z columns of a vector, if it has all three.
  std::optional<ColumnTriple> find_vector(Quantity quantity) const;

  /// The first column with one of the space-separated `names`, or null. They are in lower case with
  /// no punctuation, and match after a prefix such as "field." and before a unit.
  const Column* find_field(std::string_view names) const;

  /// Whether the first cells of a column are whole numbers.
  bool holds_integers(const Column& column) const;

  /// Records that a column is read, and in which unit if its name gives none.
  void use(const Column& column, std::string_view role, std::string_view assumed_unit = "");

  /// Records only that a column is read, so that a last cell of it that is cut off is noticed.
  void mark_used(const Column& column);

  /// Refuses the table for lack of `what`, and says which names it has.
  [[noreturn]] void fail_for_lack_of(std::string_view what, std::string_view example_map) const;

  /// Calls `read` for each row in turn, during which the functions below give its cells. The calls
  /// may come from any thread.
  void for_each_row(const std::function<void()>& read);

  std::size_t line() const { return row_->line; }
  bool is_terminated() const { return row_->terminated; }

  std::string_view cell(const Column& column) const {
    return column.index < row_->fields.size() ? row_->fields[column.index] : std::string_view();
  }

  /// The cell as it is written, with no unit or sign applied.
  double number(const Column& column) const;

  /// Empty for a missing cell or a null column.
  std::optional<double> optional_number(const Column* column) const;

  /// As `optional_number`, with true as one and false as zero.
  std::optional<double> optional_code(const std::optional<Column>& column) const;

  [[noreturn]] void reject(const Column& column, std::string_view expected) const;

 private:
  struct Row {
    std::string text;
    std::size_t line = 0;
    bool terminated = true;
    Fields fields = {};                ///< none for a comment or an empty row
    std::vector<double> numbers = {};  ///< by column; NaN where none was parsed
  };

  /// Rows that are read ahead. Those beyond `count` only keep their memory for the next use.
  struct Batch {
    std::vector<Row> rows;
    std::size_t count = 0;
    std::exception_ptr failure;  ///< what the line after them threw
  };

  void read_preview();
  void describe_columns();
  void check_header_width() const;
  void split_preview();
  bool read_line(Row& row);
  void read_batch(Batch& batch);
  void parse(Row& row) const;
  void take_row(const Row& row, const std::function<void()>& read, DamagedRows& damaged);
  void check_row() const;
  bool last_cell_is_cut() const;
  bool may_be_cut_off() const;

  InputFile& file_;
  TableOptions options_;
  std::string sensor_;
  std::unique_ptr<Lines> lines_;
  std::vector<Row> preview_;
  TableHead head_;
  std::vector<Fields> first_rows_;  ///< those of the preview that hold values
  std::vector<Column> columns_;
  std::vector<std::size_t> used_columns_;
  bool last_column_used_ = false;

  alignas(64) const Row* row_ = nullptr;  ///< on a cache line apart from what the parsers read
  std::size_t rows_taken_ = 0;
  std::size_t idle_lines_ = 0;
};

}  // namespace certinav
