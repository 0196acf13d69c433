#include "outsample/text/cells.hpp"

#include <stdexcept>

#include "outsample/text/number.hpp"

namespace outsample {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

bool is_break(char c) { return c == '\n' || c == '\r'; }
bool is_blank(char c) { return c == ' ' || c == '\t'; }

std::string_view trimmed(std::string_view text) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    return text;
}

// A quote is special only where it opens a cell, after any spaces, and inside such a cell.
class Cursor {
public:
    Cursor(std::string_view text, char delimiter)
        : at_(text.data()), end_(at_ + text.size()), delimiter_(delimiter) {}

    const char* position() const { return at_; }
    bool done() const { return at_ == end_; }
    bool quote_is_open() const { return open_; }

    // The view lasts until the next call.
    std::string_view cell() {
        while (at_ != end_ && *at_ == ' ') ++at_;
        if (at_ == end_ || *at_ != '"') return trimmed(bare());
        unquoted_.clear();
        open_ = true;
        for (++at_; at_ != end_ && open_;) {
            const char c = *at_++;
            open_ = c != '"' || (at_ != end_ && *at_ == '"');
            if (open_) unquoted_.push_back(c);
            if (open_ && c == '"') ++at_;
        }
        return trimmed(unquoted_.append(bare()));
    }

    // Steps over what ended the cell, and says whether the row goes on.
    bool next() {
        if (at_ == end_) return false;
        const char c = *at_++;
        if (c == '\r' && at_ != end_ && *at_ == '\n') ++at_;
        return c == delimiter_;
    }

    // Reads a cell that is a plain number and no more, or else stays where it is.
    bool number(char decimal, double& value) {
        const char* const stop = take_number(at_, end_, decimal, value);
        if (!stop || !(stop == end_ || *stop == delimiter_ || is_break(*stop))) return false;
        at_ = stop;
        return true;
    }

    void skip_row() {
        const char* const stop = std::min(find('\n', newline_), find('\r', return_));
        if (stop <= find('"', quote_)) at_ = stop;
        do cell();
        while (next());
    }

private:
    // The next `wanted`, or the end. `found` remembers it, so that no byte is searched twice.
    const char* find(char wanted, const char*& found) const {
        if (!found || found < at_) {
            const void* const place = std::memchr(at_, wanted, end_ - at_);
            found = place ? static_cast<const char*>(place) : end_;
        }
        return found;
    }

    std::string_view bare() {
        const char* const start = at_;
        const char* stop = at_;
        while (stop != end_ && *stop != delimiter_ && !is_break(*stop)) ++stop;
        at_ = stop;
        return {start, static_cast<std::size_t>(stop - start)};
    }

    const char *at_, *end_;
    const char *newline_ = nullptr, *return_ = nullptr, *quote_ = nullptr;
    char delimiter_;
    bool open_ = false;
    std::string unquoted_;
};

// Where the space, T or colon before a time of day is: one or two digits, a colon and a digit.
std::size_t clock_mark(std::string_view cell) {
    for (auto colon = cell.find(':'); colon != kNowhere; colon = cell.find(':', colon + 1)) {
        std::size_t hour = colon;
        while (hour > 0 && is_digit(cell[hour - 1])) --hour;
        const bool is_clock = hour >= 2 && hour < colon && colon - hour <= 2 &&
                              colon + 1 < cell.size() && is_digit(cell[colon + 1]);
        if (is_clock && std::string_view(" T:").find(cell[hour - 1]) != kNowhere) return hour - 1;
    }
    return kNowhere;
}

double plain_number(std::string_view cell, char decimal) {
    if (decimal == kEitherMark) decimal = cell.find(',') == kNowhere ? '.' : ',';
    const char* const end = cell.data() + cell.size();
    double value = kNaN;
    return !cell.empty() && take_number(cell.data(), end, decimal, value) == end ? value : kNaN;
}

}  // namespace

std::vector<std::int64_t> row_ends(std::string_view text, char delimiter, bool last) {
    std::vector<std::int64_t> ends;
    for (Cursor cursor(text, delimiter); !cursor.done();) {
        cursor.skip_row();
        if (cursor.quote_is_open() || (cursor.done() && !last)) break;
        ends.push_back(cursor.position() - text.data());
    }
    return ends;
}

std::int32_t Dictionary::code(std::string_view text) {
    // Keys mostly repeat or run through the same order again, which spares the hash.
    if (!entries_.empty()) {
        const std::int32_t expected = entries_[latest_].follower;
        if (entries_[expected].text == text) return latest_ = expected;
    }
    auto found = codes_.find(text);
    if (found == codes_.end()) {
        const auto fresh = static_cast<std::int32_t>(entries_.size());
        found = codes_.emplace(texts_.emplace_back(text), fresh).first;
        entries_.push_back({found->first, fresh});
    }
    entries_[latest_].follower = found->second;
    return latest_ = found->second;
}

CellReader::CellReader(char delimiter, char decimal, std::string roles)
    : delimiter_(delimiter), decimal_(decimal), roles_(std::move(roles)) {
    for (const char role : roles_) {
        slots_.push_back(role == 'n' ? number_columns_++ : text_columns());
        if (role == 't' || role == 'd') texts_.emplace_back();
        if (role == 'd') texts_.emplace_back();
    }
}

void CellReader::put(Index column, std::string_view cell, const CellStore& store) {
    const char role = column < std::ssize(roles_) ? roles_[column] : ' ';
    const auto put_text = [&](Index slot, std::string_view text) {
        store.codes[slot * store.rows + row_] = texts_[slot].code(text);
    };
    if (role == 't') return put_text(slots_[column], cell);
    if (role == 'd') {
        const std::size_t mark = clock_mark(cell);
        put_text(slots_[column], cell.substr(0, mark));
        return put_text(slots_[column] + 1, mark == kNowhere ? "" : cell.substr(mark + 1));
    }
    if (role == 'n') {
        const double number = plain_number(cell, decimal_);
        store.numbers[slots_[column] * store.rows + row_] = number;
        if (!std::isnan(number)) return;
    }
    if (cell.empty()) return;
    odd_cells_.push_back(static_cast<std::int32_t>(row_));
    odd_cells_.push_back(static_cast<std::int32_t>(column));
    odd_cells_.push_back(odd_texts_.code(cell));
}

void CellReader::read(std::string_view text, const CellStore& store) {
    // A number can be read before its cell's end is known, unless the delimiter could be part of
    // it.
    const bool direct = std::string_view(",;|\t ").find(delimiter_) != kNowhere &&
                        decimal_ != delimiter_ && decimal_ != kEitherMark;
    const Index width = std::ssize(roles_);
    for (Cursor cursor(text, delimiter_); !cursor.done(); ++row_) {
        if (row_ >= store.rows) throw std::invalid_argument("The file changed while it was read.");
        Index column = 0;
        bool filled = false;
        do {
            double number;
            if (direct && column < width && roles_[column] == 'n' &&
                cursor.number(decimal_, number)) {
                store.numbers[slots_[column++] * store.rows + row_] = number;
                filled = true;
            } else {
                const std::string_view cell = cursor.cell();
                filled = filled || !cell.empty();
                put(column++, cell, store);
            }
        } while (cursor.next());
        while (column < width) put(column++, {}, store);
        store.filled[row_] = filled;
    }
}

}  // namespace outsample
