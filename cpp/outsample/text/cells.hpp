// Delimited text, cut into rows and cells.
#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>

#include "outsample/runtime/types.hpp"

namespace outsample {

inline constexpr char kEitherMark = '?';  // in place of the decimal mark, while it is not known

// The offset just past each whole row. Unless the text is the file's `last`, its final row may be
// cut short and is not counted; nor is a row whose quote never closes.
std::vector<std::int64_t> row_ends(std::string_view text, char delimiter, bool last);

// Numbers the distinct texts in the order that they come.
class Dictionary {
public:
    std::int32_t code(std::string_view text);
    const std::deque<std::string>& texts() const { return texts_; }

private:
    struct Entry {
        std::string_view text;
        std::int32_t follower;  // the code that last came after this one
    };

    std::deque<std::string> texts_;  // which never move, so that the views stay valid
    std::unordered_map<std::string_view, std::int32_t> codes_;
    std::vector<Entry> entries_;
    std::int32_t latest_ = 0;
};

// Where the rows go. Each column's values lie together, and there is room for `rows` in each.
struct CellStore {
    double* numbers;
    std::int32_t* codes;
    bool* filled;  // whether a row has any cell that is not empty
    Index rows;
};

// Reads rows block by block. `roles` has a letter for each column: 'n' for numbers, 't' for text,
// 'd' for dates, which are cut into two columns of text, the day and the time of day, and any
// other for a column that should be empty.
class CellReader {
public:
    CellReader(char delimiter, char decimal, std::string roles);
    CellReader(const CellReader&) = delete;
    CellReader& operator=(const CellReader&) = delete;

    Index number_columns() const { return number_columns_; }
    Index text_columns() const { return std::ssize(texts_); }

    // Appends these whole rows.
    void read(std::string_view text, const CellStore& store);

    const Dictionary& texts(Index column) const { return texts_.at(column); }
    // The row, column and code of each cell that is neither empty nor plainly what its role says.
    const std::vector<std::int32_t>& odd_cells() const { return odd_cells_; }
    const Dictionary& odd_texts() const { return odd_texts_; }

private:
    void put(Index column, std::string_view cell, const CellStore& store);

    char delimiter_, decimal_;
    std::string roles_;
    std::vector<Index> slots_;  // each column's place among those of numbers, or of text
    Index number_columns_ = 0, row_ = 0;
    std::deque<Dictionary> texts_;
    Dictionary odd_texts_;
    std::vector<std::int32_t> odd_cells_;
};

}  // namespace outsample
