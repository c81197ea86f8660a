#include "compiler/Syntax.h"
#include "machine/Error.h"
#include <algorithm>
#include <cstring>

namespace ptx {
namespace {

class Parser {
public:
    explicit Parser(const std::string& source) : text(source) { advance(); }

    ModuleSyntax readModule() {
        ModuleSyntax syntax;
        while (!word.empty()) {
            if (word == ".version" || word == ".target" || word == ".address_size" || word == ".file")
                skipLine();
            else if (word == ".visible" || word == ".extern" || word == ".weak")
                advance();
            else if (word == ".entry" || word == ".func")
                readFunction(syntax);
            else
                syntax.variables.push_back(readStatement());
        }
        return syntax;
    }

private:
    const std::string& text;
    size_t position = 0;
    int line = 1;
    /// The next word, which is empty at the end of the text.
    std::string word;

    void advance() {
        while (position < text.size()) {
            if (text.compare(position, 2, "//") == 0)
                position = std::min(text.find('\n', position), text.size());
            else if (std::strchr(" \t\r\n,[]", text[position]))
                line += text[position++] == '\n';
            else
                break;
        }
        size_t end = std::min(text.find_first_of(" \t\r\n,[](){};", position), text.size());
        word = text.substr(position, std::max<size_t>(end - position, 1));
        position += word.size();
    }

    std::string take() {
        if (word.empty())
            reject("The PTX ends in the middle of a statement");
        std::string taken = word;
        advance();
        return taken;
    }

    bool accept(const char* expected) {
        if (word != expected)
            return false;
        advance();
        return true;
    }

    void skipLine() {
        position = std::min(text.find('\n', position), text.size());
        advance();
    }

    Statement readStatement() {
        Statement statement{line, {take()}};
        if (statement.words[0].ends_with(':'))
            return statement;
        while (!accept(";"))
            if (!accept("{") && !accept("}"))
                statement.words.push_back(take());
        return statement;
    }

    std::vector<Statement> readParameters() {
        std::vector<Statement> parameters;
        if (!accept("("))
            return parameters;
        while (!accept(")")) {
            if (word == ".param" || parameters.empty())
                parameters.push_back({line, {}});
            parameters.back().words.push_back(take());
        }
        return parameters;
    }

    void readFunction(ModuleSyntax& syntax) {
        Function function;
        function.isEntry = take() == ".entry";
        function.results = readParameters();
        std::string name = take();
        function.parameters = readParameters();
        if (accept(";"))
            return;
        while (!accept("{")) {
            if (take() != ".maxntid")
                continue;
            function.maxThreads = 1;
            while (std::isdigit(word[0]))
                function.maxThreads *= std::stoi(take());
        }
        for (int depth = 1; depth > 0;) {
            if (accept("{"))
                depth++;
            else if (accept("}"))
                depth--;
            else if (word == ".loc")
                skipLine();
            else
                function.body.push_back(readStatement());
        }
        syntax.functions[name] = function;
    }
};

}

ModuleSyntax parse(const std::string& text) {
    return Parser(text).readModule();
}

Words split(const std::string& text, char separator) {
    Words parts(1);
    for (char letter : text) {
        if (letter == separator)
            parts.emplace_back();
        else
            parts.back() += letter;
    }
    return parts;
}

std::string join(const Words& words, char separator) {
    std::string text;
    for (const std::string& word : words) {
        if (!text.empty())
            text += separator;
        text += word;
    }
    return text;
}

void reject(const std::string& reason) {
    throw Error{InvalidPtx, reason};
}

}
