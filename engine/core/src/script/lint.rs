//! What Rhai accepts and a scientist would not mean.

use super::{Code, Host, Script, sandbox};
use crate::error::{Diagnostic, Span};
use crate::{Value, math, names};
use rhai::{ASTNode, Expr, FnCallExpr, Position, Stmt, Token};
use std::collections::BTreeSet;

fn tokens(code: &Code) -> Vec<(Token, Position)> {
    let texts = [code.text.as_str()];
    let (mut stream, control) = sandbox::parser().lex(&texts);
    let mut tokens = Vec::new();
    // The parser tells the lexer where `${...}` ends in a template, so that is done here too.
    let mut braces = Vec::new();
    while let Some((token, position)) =
        stream.next().filter(|(token, _)| !matches!(token, Token::EOF | Token::LexError(_)))
    {
        match token {
            Token::LeftBrace | Token::MapStart => {
                braces.push(matches!(tokens.last(), Some((Token::InterpolatedString(_), _))))
            }
            Token::RightBrace => control.borrow_mut().is_within_text = braces.pop().unwrap_or_default(),
            _ => {}
        }
        tokens.push((token, position));
    }
    tokens
}

/// The places of a function's name and then its parameters. Empty if there is no such function.
pub fn declaration(code: &Code, function: &str) -> Vec<Span> {
    let tokens = tokens(code);
    let start = tokens.windows(2).position(
        |pair| matches!(pair, [(Token::Fn, _), (Token::Identifier(name), _)] if name.as_str() == function),
    );
    let head =
        tokens[start.unwrap_or(tokens.len())..].iter().take_while(|(token, _)| *token != Token::LeftBrace);
    head.filter(|(token, _)| matches!(token, Token::Identifier(_)))
        .map(|(_, position)| code.span(*position))
        .collect()
}

/// Whether the operand that ends these tokens has a minus sign in front.
fn is_negated(before: &[(Token, Position)]) -> bool {
    let mut depth = 0_usize;
    // The lexer takes a minus after `}`, `=>` or a comment for a subtraction, which the parser does not.
    let ends_operand = |(token, _): &(Token, Position)| {
        matches!(
            token,
            Token::RightParen
                | Token::RightBracket
                | Token::Unit
                | Token::Identifier(_)
                | Token::IntegerConstant(_)
                | Token::FloatConstant(_)
        )
    };
    for (index, (token, _)) in before.iter().enumerate().rev() {
        match token {
            Token::RightParen | Token::RightBracket => depth += 1,
            Token::LeftParen | Token::LeftBracket if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            Token::UnaryMinus => return true,
            Token::Minus => return !before[..index].last().is_some_and(ends_operand),
            Token::IntegerConstant(n) if *n < 0 => return true,
            Token::FloatConstant(n) if *n.0 < 0.0 => return true,
            Token::IntegerConstant(_)
            | Token::FloatConstant(_)
            | Token::Identifier(_)
            | Token::Period
            | Token::DoubleColon
            | Token::Unit => {}
            _ => break,
        }
    }
    false
}

pub fn operators(code: &Code) -> Vec<Diagnostic> {
    if !code.text.contains("**") && !code.text.contains('^') {
        return Vec::new();
    }
    let tokens = tokens(code);
    let fault = |(index, (token, position)): (usize, &(Token, Position))| {
        let (message, help) = match token {
            Token::XOr | Token::XOrAssign => ("`^` is not a power in Rhai", "write `x ** y`"),
            Token::PowerOf if is_negated(&tokens[..index]) => (
                "Rhai would read `-x ** y` as `(-x) ** y`",
                "write `-(x ** y)`, or `(-x) ** y` if you mean that",
            ),
            _ => return None,
        };
        Some(code.span(*position).fault(message).with_help(help.to_owned()))
    };
    tokens.iter().enumerate().filter_map(fault).collect()
}

impl Code {
    /// The fault of calling a function that does not exist. `known` are the names and argument counts that do.
    pub fn unknown_function(
        &self,
        name: &str,
        arguments: usize,
        position: Position,
        known: &[(String, usize)],
    ) -> Diagnostic {
        let at = self.span(position);
        let built_in = (0..4).filter(|count| math::is_built_in(name, *count));
        let counts: BTreeSet<usize> = known
            .iter()
            .filter(|(other, _)| other == name)
            .map(|(_, count)| *count)
            .chain(built_in)
            .collect();
        if name == "log" && arguments == 1 {
            at.fault("`log` could mean either base").with_help("write `ln(x)` or `log10(x)`".to_owned())
        } else if name == "is_missing" && arguments == 1 {
            at.fault("a script never sees a missing value, so only formulas have `is_missing`")
                .with_help("test for it under [formula] in the script's header".to_owned())
        } else if counts.is_empty() {
            let all = known
                .iter()
                .map(|(name, _)| name.as_str())
                .chain(math::function_names().map(|name| -> &str { name }));
            at.fault(format!("unknown function `{name}`"))
                .with_help(names::nearest(name, all).map(|near| format!("did you mean `{near}`?")))
        } else {
            let counts: Vec<String> = counts.iter().map(usize::to_string).collect();
            at.fault(format!("`{name}` takes {} argument(s), not {arguments}", counts.join(" or ")))
        }
    }
}

fn signatures(script: &Script) -> Vec<(String, usize)> {
    script.ast.iter_functions().map(|f| (f.name.to_owned(), f.params.len())).collect()
}

fn call(
    script: &Script,
    host: &Host,
    call: &FnCallExpr,
    method: bool,
    position: Position,
) -> Option<Diagnostic> {
    let (name, count) = (call.name.as_str(), call.args.len() + usize::from(method));
    let at = || script.code.span(position);
    if let Some(root) = call.namespace.path.first() {
        if let Some((_, module)) = script.imports.get(root.name.as_str()) {
            let known = signatures(module);
            return module
                .function(name, Some(count))
                .is_none()
                .then(|| script.code.unknown_function(name, count, position, &known));
        }
        return host.callable(&root.name, name, count, &at()).err();
    }
    let own = script.function(name, Some(count)).is_some()
        || method && script.function(name, Some(count - 1)).is_some();
    if !own && count == 2 && ["sort", "sort_by", "order", "order_by"].contains(&name) {
        let help = "write `list.sort()`, and then `list.reverse()` for the largest first".to_owned();
        return Some(at().fault("Rhai misorders numbers that differ by a fraction here").with_help(help));
    }
    let keyword = ["call", "curry", "type_of", "print", "debug", "Fn", "contains"].contains(&name);
    if own
        || keyword
        || call.op_token.is_some()
        || math::is_built_in(name, count)
        || host.native(name, count).is_some()
    {
        return None;
    }
    let mut known = signatures(script);
    known.extend(sandbox::standard_functions());
    known.extend(host.natives.iter().map(|native| (native.name.clone(), native.arguments)));
    (!known.contains(&(name.to_owned(), count)))
        .then(|| script.code.unknown_function(name, count, position, &known))
}

impl Host {
    /// The plugin function that `plugin::function(...)` calls.
    #[expect(clippy::result_large_err, reason = "it runs once for each call in a file")]
    pub fn callable(
        &self,
        plugin: &str,
        name: &str,
        count: usize,
        at: &Span,
    ) -> Result<std::sync::Arc<crate::plugins::Function>, Diagnostic> {
        let function = self.plugins.find(plugin, name).map_err(|error| {
            let fault = &error.diagnostics()[0];
            at.fault(fault.message()).with_help(fault.help().map(String::from))
        })?;
        if !function.per_row || function.outputs.len() > 1 {
            Err(at.fault(format!("`{plugin}::{name}` does not give one number for one record")))
        } else if count != function.inputs.len() + function.parameters.len() {
            Err(at.fault(format!(
                "`{plugin}::{name}` takes {}",
                names::listed(function.inputs.iter().chain(&function.parameters))
            )))
        } else {
            Ok(function)
        }
    }
}

/// The ends of `a..b` or `a..=b`, and whether `b` is included.
pub fn range(expression: &Expr) -> Option<(&[Expr], bool)> {
    let Expr::FnCall(call, _) = expression else { return None };
    (call.name.starts_with("..") && call.args.len() == 2).then(|| (&call.args[..], call.name == "..="))
}

/// Whether all that a statement does, on some path, is to give a value.
fn gives_value(statement: &Stmt) -> bool {
    let ends_so = |statements: &[Stmt]| statements.last().is_some_and(gives_value);
    let computes = |call: &FnCallExpr| {
        call.op_token.is_some() || call.name != "missing" && math::is_built_in(&call.name, call.args.len())
    };
    let is_value = |expression: &Expr| match expression {
        Expr::FnCall(call, _) => computes(call),
        Expr::Stmt(block) => ends_so(block.statements()),
        Expr::Unit(_) => false,
        other => other.is_constant() || matches!(other, Expr::Variable(..)),
    };
    match statement {
        Stmt::Expr(expression) => is_value(expression),
        Stmt::FnCall(call, _) => computes(call),
        Stmt::If(flow, _) => ends_so(flow.body.statements()) || ends_so(flow.branch.statements()),
        Stmt::Switch(switch, _) => switch.1.expressions.iter().any(|case| is_value(&case.rhs)),
        Stmt::Block(block) => ends_so(block.statements()),
        _ => false,
    }
}

/// Values that are computed and then lost, as the first term of `if a { 1 } else { 2 } + b` is.
pub fn lost_values(script: &Script) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let mut check = |statements: &[Stmt]| {
        let earlier = statements.split_last().map_or(&[][..], |(_, earlier)| earlier);
        faults.extend(earlier.iter().filter(|statement| gives_value(statement)).map(|statement| {
            let help = "write `return` before the value, or put the `if` in brackets to calculate with it";
            let at = script.code.span(statement.position());
            at.fault("the value of this is lost, since more follows it").with_help(help.to_owned())
        }));
    };
    script.functions.iter().for_each(|function| check(&function.body));
    script.ast.walk(&mut |path: &[ASTNode]| {
        match path.last() {
            Some(ASTNode::Stmt(Stmt::If(flow, _) | Stmt::While(flow, _) | Stmt::Do(flow, ..))) => {
                [&flow.body, &flow.branch].into_iter().for_each(|block| check(block.statements()))
            }
            Some(ASTNode::Stmt(Stmt::For(parts, _))) => check(parts.2.body.statements()),
            Some(ASTNode::Stmt(Stmt::Block(block)) | ASTNode::Expr(Expr::Stmt(block))) => {
                check(block.statements())
            }
            _ => {}
        }
        true
    });
    faults
}

/// Unknown functions, variables and properties, which Rhai finds only on reaching them.
pub fn names(script: &Script, host: &Host) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let mut locals: Vec<String> =
        script.ast.iter_functions().flat_map(|f| f.params).map(String::from).collect();
    let (mut unbound, mut keys, mut properties) = (Vec::new(), vec!["len".to_owned()], Vec::new());
    script.ast.walk(&mut |path: &[ASTNode]| {
        match path.last() {
            Some(ASTNode::Stmt(Stmt::FnCall(x, position)) | ASTNode::Expr(Expr::FnCall(x, position))) => {
                faults.extend(call(script, host, x, false, *position));
            }
            Some(ASTNode::Expr(Expr::MethodCall(x, position))) => {
                faults.extend(call(script, host, x, true, *position))
            }
            Some(ASTNode::Stmt(Stmt::Import(_, position))) if path.len() > 1 => {
                faults
                    .push(script.code.span(*position).fault("`import` must stand at the top of the script"));
            }
            Some(ASTNode::Stmt(Stmt::Var(variable, ..))) => locals.push(variable.0.name.to_string()),
            Some(ASTNode::Expr(Expr::Array(items, position)))
                if items.iter().any(|item| range(item).is_some()) =>
            {
                let fault =
                    script.code.span(*position).fault("this is a list that holds a range, not its numbers");
                faults.push(fault.with_help("leave out the square brackets".to_owned()));
            }
            Some(ASTNode::Expr(Expr::Map(map, _))) => {
                keys.extend(map.0.iter().map(|(key, _)| key.name.to_string()))
            }
            Some(ASTNode::Expr(Expr::Property(property, position))) => {
                properties.push((property.2.to_string(), *position))
            }
            Some(ASTNode::Expr(Expr::Variable(variable, _, position))) if variable.0.is_none() => {
                let module = variable.2.path.first().map(|root| root.name.as_str());
                let known = match module {
                    None => {
                        script.constants.contains_key(variable.1.as_str())
                            || script.function(&variable.1, None).is_some()
                    }
                    Some(module) => script.constant(module, &variable.1).is_some(),
                };
                if !known {
                    unbound.push((variable.1.to_string(), *position));
                }
            }
            _ => {}
        }
        true
    });
    for (name, position) in unbound {
        let help = names::nearest(&name, &locals)
            .map_or(format!("to use a quantity, add `{name}` to the function's parameters"), |near| {
                format!("did you mean `{near}`?")
            });
        faults.push(script.code.span(position).fault(format!("unknown name `{name}`")).with_help(help));
    }
    // Other properties may belong to a parameter. The interpreter refuses those that do not.
    for (name, position) in properties.into_iter().filter(|(name, _)| name.len() > 2 && !keys.contains(name))
    {
        if let Some(near) = names::nearest(&name, &keys) {
            faults.push(
                script
                    .code
                    .span(position)
                    .fault(format!("unknown property `{name}`"))
                    .with_help(format!("did you mean `{near}`?")),
            );
        }
    }
    faults
}

impl Script {
    /// The cases of the `switch` at a position. The syntax tree keeps only their hashes.
    pub fn cases(&self, switch: Position) -> Vec<(Value, Position)> {
        let tokens = tokens(&self.code);
        let start = tokens.iter().position(|(_, position)| *position == switch).unwrap_or(tokens.len());
        let (mut cases, mut depth) = (Vec::new(), 0);
        for [(before, _), (token, position), (after, _)] in tokens[start..].array_windows() {
            let is_case = depth == 1
                && matches!(before, Token::LeftBrace | Token::RightBrace | Token::Comma | Token::Pipe)
                && matches!(after, Token::DoubleArrow | Token::Pipe | Token::If);
            match token {
                Token::LeftBrace | Token::MapStart => depth += 1,
                Token::RightBrace if depth <= 1 => break,
                Token::RightBrace => depth -= 1,
                Token::StringConstant(text) if is_case => cases.push((text.as_str().into(), *position)),
                Token::IntegerConstant(n) if is_case => cases.push(((*n as f64).into(), *position)),
                _ => {}
            }
        }
        cases
    }

    /// What `module::name` stands for. `global` is the script itself.
    pub fn constant(&self, module: &str, name: &str) -> Option<&rhai::Dynamic> {
        let owner = if module == "global" { self } else { &self.imports.get(module)?.1 };
        owner.constants.get(name)
    }
}
