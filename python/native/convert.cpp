#include "convert.h"

#include <cmath>
#include <functional>
#include <string_view>

#include "arrays.h"
#include "fields.h"

namespace certinav::python {
namespace {

namespace nb = nanobind;

template <class Value>
nb::object exported(Value& value);
template <class Value>
void import_into(Value& value, nb::handle object, const std::string& name);

template <class Row, class Member>
using CellOf = std::remove_reference_t<std::invoke_result_t<Member, Row&>>;

template <class Row, class Member>
nb::object export_column(std::vector<Row>& rows, Member member) {
  using Cell = CellOf<Row, Member>;
  const Array array(array_shape<Cell>({rows.size()}));
  double* next = array.data();
  for (Row& row : rows) write_cell(std::invoke(member, row), next);
  if constexpr (std::is_enum_v<Cell>) return array.object().attr("astype")("uint8");
  return std::is_same_v<Cell, bool> ? array.object().attr("astype")("bool") : array.object();
}

template <class Row, class Member>
void import_column(std::vector<Row>& rows, Member member, nb::handle values,
                   const std::string& name) {
  const Array array(values, array_shape<CellOf<Row, Member>>({rows.size()}), name);
  double* next = array.data();
  for (Row& row : rows) read_cell(std::invoke(member, row), next);
}

/// Gathers the keywords of a Python constructor.
struct Exporter {
  nb::dict keywords;

  void operator()(const char* name, auto& field) { keywords[name] = exported(field); }
  void column(const char* name, auto& rows, auto member) {
    keywords[name] = export_column(rows, member);
  }
  void optional_column(const char* name, bool is_present, auto& rows, auto member) {
    keywords[name] = is_present ? export_column(rows, member) : nb::none();
  }
  void sparse_column(const char* name, auto& rows, auto member) {
    std::vector<Eigen::Vector3d> cells(rows.size(), Eigen::Vector3d::Constant(std::nan("")));
    for (std::size_t k = 0; k < rows.size(); ++k) cells[k] = (rows[k].*member).value_or(cells[k]);
    column(name, cells, std::identity());
  }
  void text_column(const char* name, auto& rows, auto member) {
    std::vector<std::string> cells(rows.size());
    std::ranges::transform(rows, cells.begin(), member);
    (*this)(name, cells);
  }
};

/// Fills a struct from the attributes of a Python object.
struct Importer {
  nb::handle object;

  void operator()(const char* name, auto& field) const {
    import_into(field, object.attr(name), name);
  }
  void column(const char* name, auto& rows, auto member) const {
    rows.resize(nb::len(nb::object(object.attr("time"))));
    import_column(rows, member, object.attr(name), name);
  }
  void optional_column(const char* name, bool& is_present, auto& rows, auto member) const {
    is_present = !object.attr(name).is_none();
    if (is_present) column(name, rows, member);
  }
  void sparse_column(const char* name, auto& rows, auto member) const {
    std::vector<Eigen::Vector3d> cells;
    column(name, cells, std::identity());
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (!cells.at(k).array().isNaN().all()) rows[k].*member = cells[k];
    }
  }
  void text_column(const char* name, auto& rows, auto member) const {
    std::vector<std::string> cells;
    (*this)(name, cells);
    if (cells.size() != rows.size()) throw InputError(std::string(name) + " has the wrong length");
    for (std::size_t k = 0; k < rows.size(); ++k) rows[k].*member = cells[k];
  }
};

template <class Value>
concept Described = requires(Exporter visitor, Value value) {
  list_fields(visitor, value);
};
template <class Value>
concept Optional = requires(Value value) {
  value.has_value();
};
template <class Value>
concept Pair = requires(Value value) {
  value.first;
};

nb::object checked(PyObject* object) {
  if (object == nullptr) throw nb::python_error();
  return nb::steal(object);
}

// Text is coded as file names are, so that bytes which are not UTF-8 survive both ways.

nb::object export_text(const std::string& text) {
  return checked(PyUnicode_DecodeFSDefaultAndSize(text.data(), std::ssize(text)));
}

std::string import_text(nb::handle text) {
  const auto bytes = nb::borrow<nb::bytes>(checked(PyUnicode_EncodeFSDefault(text.ptr())));
  return {bytes.c_str(), bytes.size()};
}

template <class Enum>
Enum import_word(nb::handle object, const std::string& name) {
  const auto choices = words(Enum());
  const std::string word = import_text(nb::str(object));
  const auto found = std::find(choices.begin(), choices.end(), word);
  if (found == choices.end()) throw InputError(name + " cannot be '" + word + "'");
  return static_cast<Enum>(found - choices.begin());
}

template <class Value>
nb::object exported(Value& value) {
  if constexpr (Described<Value>) {
    Exporter exporter;
    const char* class_name = list_fields(exporter, value);
    return nb::module_::import_("certinav").attr(class_name)(**exporter.keywords);
  } else if constexpr (std::is_arithmetic_v<Value>) {
    return nb::cast(value);
  } else if constexpr (std::is_enum_v<Value>) {
    return nb::str(words(value).at(static_cast<std::size_t>(value)));
  } else if constexpr (std::is_same_v<Value, std::string>) {
    return export_text(value);
  } else if constexpr (Optional<Value>) {
    return value ? exported(*value) : nb::none();
  } else if constexpr (Pair<Value>) {
    return nb::make_tuple(exported(value.first), exported(value.second));
  } else if constexpr (std::is_same_v<Value, Eigen::VectorXd>) {
    std::vector<double> numbers(value.begin(), value.end());
    return exported(numbers);
  } else if constexpr (Matrix<Value>) {
    const Array array(array_shape<Value>());
    double* next = array.data();
    write_cell(value, next);
    return array.object();
  } else if constexpr (std::is_same_v<Value, std::vector<double>>) {
    return export_column(value, std::identity());
  } else {
    nb::list items;
    for (auto& item : value) items.append(exported(item));
    return nb::tuple(items);
  }
}

template <class Value>
void import_into(Value& value, nb::handle object, const std::string& name) {
  if constexpr (Described<Value>) {
    Importer importer{object};
    list_fields(importer, value);
  } else if constexpr (std::is_arithmetic_v<Value>) {
    if (!nb::try_cast(object, value)) {
      throw InputError(name + " cannot be " + nb::repr(object).c_str());
    }
  } else if constexpr (std::is_enum_v<Value>) {
    value = import_word<Value>(object, name);
  } else if constexpr (std::is_same_v<Value, std::string>) {
    value = import_text(object);
  } else if constexpr (Optional<Value>) {
    if (!object.is_none()) import_into(value.emplace(), object, name);
  } else if constexpr (Pair<Value>) {
    import_into(value.first, object[0], name);
    import_into(value.second, object[1], name);
  } else if constexpr (std::is_same_v<Value, Eigen::VectorXd>) {
    std::vector<double> numbers;
    import_into(numbers, object, name);
    value = Eigen::VectorXd::Map(numbers.data(), std::ssize(numbers));
  } else if constexpr (Matrix<Value>) {
    const Array array(object, array_shape<Value>(), name);
    double* next = array.data();
    read_cell(value, next);
  } else if constexpr (std::is_same_v<Value, std::vector<double>>) {
    value.resize(nb::len(object));
    import_column(value, std::identity(), object, name);
  } else {
    for (const nb::handle item : object) import_into(value.emplace_back(), item, name);
  }
}

/// Returns whether any component was measured. The others may hold anything in Python.
bool clear_unmeasured(Eigen::Vector3d& value, Eigen::Matrix3d& covariance) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  bool any_measured = false;
  for (int axis = 0; axis < 3; ++axis) {
    if (covariance(axis, axis) != kInfinity) {
      any_measured = true;
      continue;
    }
    value[axis] = 0;
    covariance.row(axis).setZero();
    covariance.col(axis).setZero();
    covariance(axis, axis) = kInfinity;
  }
  return any_measured;
}

void clear_unmeasured(GnssFix& fix) {
  clear_unmeasured(fix.position, fix.position_covariance);
  if (fix.velocity && clear_unmeasured(*fix.velocity, fix.velocity_covariance)) return;
  fix.velocity.reset();
  fix.velocity_covariance.setZero();
}

}  // namespace

template <class Value>
nb::object to_python(Value value) {
  return exported(value);
}

template <class Value>
Value from_python(nb::handle object) {
  Value value;
  import_into(value, object, "the argument");
  if constexpr (std::is_same_v<Value, GnssLog>) {
    for (GnssFix& fix : value.fixes) clear_unmeasured(fix);
  }
  return value;
}

template nb::object to_python(std::string);
template nb::object to_python(OptionList);
template nb::object to_python(ImuLog);
template nb::object to_python(GnssLog);
template nb::object to_python(AidLog);
template nb::object to_python(std::vector<std::string>);
template nb::object to_python(ImuNoise);
template nb::object to_python(Trajectory);
template nb::object to_python(TrajectoryErrors);
template nb::object to_python(Preintegration);
template nb::object to_python(Simulation);
template nb::object to_python(Certificate);
template nb::object to_python(Run);

template std::string from_python(nb::handle);
template std::vector<std::string> from_python(nb::handle);
template std::vector<double> from_python(nb::handle);
template OptionList from_python(nb::handle);
template Bias from_python(nb::handle);
template ImuLog from_python(nb::handle);
template GnssLog from_python(nb::handle);
template AidLog from_python(nb::handle);
template Trajectory from_python(nb::handle);
template Run from_python(nb::handle);

}  // namespace certinav::python
