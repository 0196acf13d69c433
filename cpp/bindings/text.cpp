#include "bindings/convert.hpp"
#include "outsample/text/cells.hpp"

namespace outsample::bindings {
namespace {

template <class Value>
using Output = py::array_t<Value, py::array::c_style>;

py::list as_byte_strings(const Dictionary& dictionary) {
    py::list texts;
    for (const std::string& text : dictionary.texts()) texts.append(py::bytes(text));
    return texts;
}

void read_cells(CellReader& reader, std::string_view text, Output<double> numbers,
                Output<std::int32_t> codes, Output<bool> filled) {
    const Index rows = filled.size();
    if (numbers.size() != rows * reader.number_columns() ||
        codes.size() != rows * reader.text_columns()) {
        throw py::value_error("The arrays do not fit the roles.");
    }
    const CellStore store{numbers.mutable_data(), codes.mutable_data(), filled.mutable_data(),
                          rows};
    released([&] { reader.read(text, store); });
}

}  // namespace

void register_text(py::module_& module) {
    module.def("row_ends", [](std::string_view text, char delimiter, bool last) {
        return to_array(released([&] { return row_ends(text, delimiter, last); }));
    });
    py::class_<CellReader>(module, "CellReader")
        .def(py::init<char, char, std::string>())
        .def("read", &read_cells)
        .def("texts", [](const CellReader& reader,
                         Index column) { return as_byte_strings(reader.texts(column)); })
        .def("odd_cells", [](const CellReader& reader) { return to_array(reader.odd_cells()); })
        .def("odd_texts",
             [](const CellReader& reader) { return as_byte_strings(reader.odd_texts()); });
}

}  // namespace outsample::bindings
