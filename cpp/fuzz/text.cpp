// The libFuzzer target for the text reader, which tools/fuzz.sh builds. It is no part of the
// extension. An input is a header that `Case` describes, and then the text of a file.
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <optional>
#include <tuple>

#include "outsample/text/cells.hpp"
#include "outsample/text/number.hpp"

namespace outsample {
namespace {

void require(bool holds, const char* property) {
    if (holds) return;
    std::fprintf(stderr, "Broken property: %s\n", property);
    std::abort();
}

// A copy with no slack, so that the sanitizer sees a read of one byte beyond either end.
class Fenced {
public:
    explicit Fenced(std::string_view text) : bytes_(text.begin(), text.end()) {}
    std::string_view view() const { return {bytes_.data(), bytes_.size()}; }

private:
    std::vector<char> bytes_;
};

// The header has a byte for each of the first three fields, and six for the roles, which "$" ends.
struct Case {
    static constexpr std::size_t kColumns = 6, kHeader = 3 + kColumns;

    char delimiter, decimal;
    std::size_t block_bytes;
    std::string roles;
    std::string_view text;

    static std::optional<Case> of(std::string_view input) {
        // A first line such as "sep=|" may declare a tab or anything printable.
        if (input.size() < kHeader) return {};
        if (input[0] != '\t' && (input[0] < ' ' || input[0] > '~')) return {};
        const char decimal = input[1] == ',' || input[1] == kEitherMark ? input[1] : '.';
        const std::string_view roles = input.substr(3, kColumns);
        return Case{input[0], decimal, std::size_t{1} + static_cast<unsigned char>(input[2]),
                    std::string(roles.substr(0, roles.find('$'))), input.substr(kHeader)};
    }
};

// The bits of a plain number by the C library, or nothing for any other text.
std::optional<std::uint64_t> by_strtod(std::string_view cell, char decimal) {
    if (decimal == kEitherMark) decimal = cell.find(',') == cell.npos ? '.' : ',';
    const std::string letters = std::string("0123456789+-eE") + decimal;
    if (cell.empty() || std::ssize(cell) > kLongestNumber) return {};
    if (cell.find_first_not_of(letters) != cell.npos) return {};
    if (const auto mark = cell.find_first_of("eE"); mark != cell.npos) {
        if (std::count_if(cell.begin() + mark, cell.end(), is_digit) > 4) return {};
    }
    std::string text(cell);
    std::replace(text.begin(), text.end(), decimal, '.');
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    if (*end != '\0' || !std::isfinite(value)) return {};
    return std::bit_cast<std::uint64_t>(value);
}

void check_leading_number(std::string_view text, char decimal) {
    const Fenced copy(text);
    const std::string_view cell = copy.view();
    double value = 0;
    const char* const end = take_number(cell.data(), cell.data() + cell.size(), decimal, value);
    if (!end) return require(!by_strtod(cell, decimal), "a plain number is read");
    require(by_strtod({cell.data(), end}, decimal) == std::bit_cast<std::uint64_t>(value),
            "a leading number is strtod's");
}

// Finds the rows as the Python side does, with a longer block whenever one holds no whole row.
std::vector<std::int64_t> row_ends_in_blocks(const Case& given) {
    std::vector<std::int64_t> ends;
    for (std::size_t start = 0, length = given.block_bytes; start < given.text.size();) {
        const bool last = start + length >= given.text.size();
        const Fenced block(given.text.substr(start, length));
        const auto found = row_ends(block.view(), given.delimiter, last);
        if (found.empty() && last) break;
        for (const std::int64_t end : found) ends.push_back(start + end);
        length = found.empty() ? 2 * length : given.block_bytes;
        if (!found.empty()) start = ends.back();
    }
    return ends;
}

// All that a reader gives, column by column, with texts in place of their codes.
struct Table {
    std::vector<std::vector<std::optional<std::uint64_t>>> numbers;
    std::vector<std::vector<std::string>> texts;
    std::vector<std::tuple<Index, Index, std::string>> odd;
    std::vector<bool> filled;

    bool operator==(const Table&) const = default;
};

const std::deque<std::string>& distinct_texts(const Dictionary& dictionary) {
    std::vector<std::string_view> sorted(dictionary.texts().begin(), dictionary.texts().end());
    std::sort(sorted.begin(), sorted.end());
    require(std::adjacent_find(sorted.begin(), sorted.end()) == sorted.end(),
            "a text has one code");
    return dictionary.texts();
}

Table read_table(const Case& given, const std::string& roles, std::span<const std::int64_t> ends,
                 std::size_t block_bytes) {
    const Index rows = std::ssize(ends);
    CellReader reader(given.delimiter, given.decimal, roles);
    std::vector<double> numbers(rows * reader.number_columns(), kInfinity);
    std::vector<std::int32_t> codes(rows * reader.text_columns(), -1);
    const auto filled = std::make_unique<bool[]>(rows);
    std::size_t start = 0;
    for (const std::int64_t end : ends) {
        if (end - start < block_bytes && end != ends.back()) continue;
        const Fenced block(given.text.substr(start, end - start));
        reader.read(block.view(), {numbers.data(), codes.data(), filled.get(), rows});
        start = end;
    }

    Table table;
    table.filled.assign(filled.get(), filled.get() + rows);
    table.numbers.resize(reader.number_columns());
    for (Index i = 0; i < std::ssize(numbers); ++i) {
        require(!std::isinf(numbers[i]), "every number is set, and none is infinite");
        auto& bits = table.numbers[i / rows].emplace_back();
        if (!std::isnan(numbers[i])) bits = std::bit_cast<std::uint64_t>(numbers[i]);
    }
    table.texts.resize(reader.text_columns());
    for (Index column = 0; column < reader.text_columns(); ++column) {
        const auto& texts = distinct_texts(reader.texts(column));
        for (Index row = 0; row < rows; ++row) {
            table.texts[column].push_back(texts.at(codes[column * rows + row]));
        }
    }
    const auto& odd = reader.odd_cells();
    const auto& odd_texts = distinct_texts(reader.odd_texts());
    for (std::size_t i = 0; i < odd.size(); i += 3) {
        table.odd.emplace_back(odd[i], odd[i + 1], odd_texts.at(odd[i + 2]));
    }
    return table;
}

// Each role must give what follows from the same cells read as text.
void check_roles(const std::string& roles, char decimal, const Table& table, const Table& as_text) {
    require(table.filled == as_text.filled, "roles do not change which rows are empty");
    auto numbers = table.numbers.begin();
    auto texts = table.texts.begin();
    auto odd = as_text.odd;
    for (Index column = 0; column < std::ssize(roles); ++column) {
        const char role = roles[column];
        for (Index row = 0; row < std::ssize(table.filled); ++row) {
            const std::string& cell = as_text.texts[column][row];
            if (role == 't') {
                require(texts[0][row] == cell, "text is the same beside any roles");
            } else if (role == 'd') {
                const std::string &day = texts[0][row], &clock = texts[1][row];
                const std::size_t between = clock.empty() ? 0 : 1;
                require(cell.starts_with(day) && cell.ends_with(clock) &&
                            cell.size() == day.size() + between + clock.size(),
                        "a day and its clock make up the cell");
            } else {
                const auto number = role == 'n' ? by_strtod(cell, decimal) : std::nullopt;
                if (role == 'n') require(numbers[0][row] == number, "a cell's number is strtod's");
                if (!number && !cell.empty()) odd.emplace_back(row, column, cell);
            }
        }
        numbers += role == 'n';
        texts += (role == 't') + 2 * (role == 'd');
    }
    std::sort(odd.begin(), odd.end());
    require(table.odd == odd, "every cell that does not fit its role is reported");
}

void check(const Case& given) {
    for (const char decimal : {'.', ','}) check_leading_number(given.text, decimal);

    const auto ends = row_ends(Fenced(given.text).view(), given.delimiter, true);
    require(ends == row_ends_in_blocks(given), "blocks of any size give the same rows");

    const std::size_t whole = given.text.size();
    const Table table = read_table(given, given.roles, ends, whole);
    require(table == read_table(given, given.roles, ends, given.block_bytes),
            "blocks of any size give the same cells");
    const Table as_text = read_table(given, std::string(given.roles.size(), 't'), ends, whole);
    check_roles(given.roles, given.decimal, table, as_text);
}

}  // namespace
}  // namespace outsample

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const auto given = outsample::Case::of({reinterpret_cast<const char*>(data), size});
    if (given) outsample::check(*given);
    return 0;
}
