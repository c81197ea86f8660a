#pragma once
#include <map>
#include <string>
#include <vector>

namespace ptx {

using Words = std::vector<std::string>;

/// A label (one word that ends in a colon), a declaration or an instruction.
struct Statement {
    int line = 0;
    /// Commas, braces and square brackets only separate words. Parentheses are words of their own.
    Words words;
};

struct Function {
    bool isEntry = false;
    int maxThreads = 1024;
    std::vector<Statement> results;
    std::vector<Statement> parameters;
    std::vector<Statement> body;
};

struct ModuleSyntax {
    std::vector<Statement> variables;
    std::map<std::string, Function> functions;
};

ModuleSyntax parse(const std::string& text);

Words split(const std::string& text, char separator);

std::string join(const Words& words, char separator);

/// Fails the module's load.
[[noreturn]] void reject(const std::string& reason);

}
