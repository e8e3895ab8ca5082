//! Compiling the statements of a Rhai function: `let`, assignment, `if`, `return` and calls of its own functions.
//!
//! Both sides of an `if` are computed and one is selected. That equals the interpreter because this
//! subset has no effects, and [`Frame::guard`] tracks where the interpreter would have stopped.

use super::compiler::{Compiled, Compiler, Scope, Stop};
use super::expression::Frame;
use super::graph::{Id, Op};
use super::types::{Node, Term, Type};
use crate::Value;
use crate::math::{Binary, Unary};
use crate::script::{Function, Script};
use rhai::{ASTFlags, ASTNode, Expr, Position, Stmt};

type Side<'c, 'a> = dyn FnMut(&mut Compiler<'a>, &mut Frame, bool) -> Compiled<Term> + 'c;

/// The statements that follow a block, and how many locals outlive it.
struct Rest<'r> {
    statements: &'r [Stmt],
    locals: usize,
    outer: Option<&'r Rest<'r>>,
}

fn variable_name(expression: &Expr) -> Option<&str> {
    if let Expr::Variable(variable, ..) = expression {
        variable.2.is_empty().then_some(variable.1.as_str())
    } else {
        None
    }
}

fn returns(statement: &Stmt) -> bool {
    !statement.walk(&mut Vec::new(), &mut |path: &[ASTNode]| {
        !matches!(path.last(), Some(ASTNode::Stmt(Stmt::Return(..))))
    })
}

impl<'a> Compiler<'a> {
    /// A function that is a step. It gives nothing for a record that lacks any of its arguments.
    pub(super) fn inline_entry(
        &mut self,
        scope: Scope,
        script: &Script,
        function: &Function,
        arguments: &[Term],
    ) -> Compiled<Node> {
        let mut frame = Frame::new(scope, &script.code, Some(script), self.graph.number(0.0));
        if self.context.engine.interpret_all {
            return frame.unsupported(Position::NONE, "compiling is turned off");
        }
        let columns: Vec<&Node> = arguments
            .iter()
            .filter_map(|term| if let Term::Node(node) = term { Some(node) } else { None })
            .collect();
        frame.present = columns.iter().map(|node| node.id).collect();
        let result = self.inline(&mut frame, script, function, arguments.to_vec(), Position::NONE)?;
        let Term::Node(mut result) = result else {
            return frame.unsupported(Position::NONE, "it does not always give one value");
        };
        if matches!(result.kind, Type::Number(_)) {
            result = self.graph.unary(Unary::Finite, &result);
        }
        for column in columns {
            result = self.graph.binary(Binary::Given, &result, column);
        }
        Ok(self.graph.binary(Binary::Given, &result, &frame.guard))
    }

    pub(super) fn inline(
        &mut self,
        caller: &mut Frame,
        script: &Script,
        function: &Function,
        arguments: Vec<Term>,
        position: Position,
    ) -> Compiled<Term> {
        const DEEPEST: usize = 12;
        if caller.depth >= DEEPEST {
            return caller.unsupported(position, "it is recursive");
        }
        if caller.depth > 0 {
            arguments.iter().for_each(|argument| self.guard(caller, argument));
        }
        let locals = function.params.iter().cloned().zip(arguments).collect();
        let (guard, budget, present) = (caller.guard.clone(), caller.budget.clone(), caller.present.clone());
        let mut frame = Frame {
            scope: caller.scope,
            code: &script.code,
            script: Some(script),
            locals,
            guard,
            present,
            depth: caller.depth + 1,
            budget,
        };
        let result = self.sequence(&mut frame, &function.body, None, true);
        caller.guard = frame.guard;
        result
    }

    /// Whether a value can be undefined although the function's arguments are there.
    fn can_fail(&self, frame: &Frame, id: Id) -> bool {
        let (mut waiting, mut seen) = (vec![id], std::collections::HashSet::new());
        while let Some(id) = waiting.pop() {
            if frame.present.contains(&id) || !seen.insert(id) {
                continue;
            }
            let operation = &self.graph.operations[id];
            let total = match &operation.op {
                Op::Constant(value) => !value.is_nan(),
                Op::Select | Op::Unary(Unary::Negate | Unary::Abs | Unary::Not | Unary::Round) => true,
                Op::Binary(Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Min | Binary::Max) => {
                    true
                }
                Op::Binary(Binary::Divide) => {
                    self.graph.constant_of(operation.arguments[1]).is_some_and(|divisor| divisor != 0.0)
                }
                Op::Binary(other) => other.compares(),
                _ => false,
            };
            if !total {
                return true;
            }
            waiting.extend(&operation.arguments);
        }
        false
    }

    pub(super) fn guard(&mut self, frame: &mut Frame, value: &Term) {
        match value {
            Term::Node(node) if frame.script.is_some() && self.can_fail(frame, node.id) => {
                frame.guard = self.graph.binary(Binary::Given, &frame.guard, node)
            }
            Term::List(items) => items.iter().for_each(|item| self.guard(frame, item)),
            Term::Table(entries) => entries.values().for_each(|item| self.guard(frame, item)),
            _ => {}
        }
    }

    /// The value of statements in braces, which must not `return`.
    pub(super) fn block(&mut self, frame: &mut Frame, statements: &[Stmt]) -> Compiled<Term> {
        let outer = frame.locals.len();
        let result = self.sequence(frame, statements, None, false);
        frame.locals.truncate(outer);
        result
    }

    /// Compiles statements and then `rest`. After an `if` that may return, each side has its own copy of what follows.
    fn sequence(
        &mut self,
        frame: &mut Frame,
        statements: &[Stmt],
        rest: Option<&Rest>,
        may_return: bool,
    ) -> Compiled<Term> {
        let mut value = Term::Nothing;
        for (index, statement) in statements.iter().enumerate() {
            self.guard(frame, &value);
            value = match statement {
                Stmt::Return(Some(result), flags, _) if may_return && !flags.contains(ASTFlags::BREAK) => {
                    return self.expression(frame, result);
                }
                Stmt::If(flow, position) if may_return && returns(statement) => {
                    let rest = Rest {
                        statements: &statements[index + 1..],
                        locals: frame.locals.len(),
                        outer: rest,
                    };
                    let condition = self.condition_in(frame, &flow.expr);
                    return self.branch(frame, condition, *position, &mut |this, frame, holds| {
                        let result = this.sequence(
                            frame,
                            if holds { &flow.body } else { &flow.branch }.statements(),
                            Some(&rest),
                            true,
                        );
                        // Nothing follows, so the locals of the two sides need not agree.
                        frame.locals.clear();
                        result
                    });
                }
                other => self.statement(frame, other)?,
            };
        }
        let mut rest = rest;
        while let Some(next) = rest {
            frame.locals.truncate(next.locals);
            if !next.statements.is_empty() {
                self.guard(frame, &value);
                return self.sequence(frame, next.statements, next.outer, true);
            }
            rest = next.outer;
        }
        Ok(value)
    }

    fn statement(&mut self, frame: &mut Frame, statement: &Stmt) -> Compiled<Term> {
        match statement {
            Stmt::Noop(_) => {}
            Stmt::Expr(expression) => return self.expression(frame, expression),
            Stmt::FnCall(call, position) => return self.call(frame, call, None, *position),
            Stmt::Block(block) => return self.block(frame, block.statements()),
            Stmt::If(flow, position) => {
                let condition = self.condition_in(frame, &flow.expr);
                return self.branch(frame, condition, *position, &mut |this, frame, holds| {
                    this.block(frame, if holds { &flow.body } else { &flow.branch }.statements())
                });
            }
            Stmt::Var(variable, ..) => {
                let value = self.expression(frame, &variable.1)?;
                self.guard(frame, &value);
                frame.locals.push((variable.0.name.to_string(), value));
            }
            Stmt::Assignment(assignment) => {
                let (operator, pair) = &**assignment;
                let local = variable_name(&pair.lhs)
                    .and_then(|name| frame.locals.iter().rposition(|(local, _)| local == name));
                let Some(local) = local else {
                    return frame
                        .unsupported(pair.lhs.position(), "it assigns to something other than a variable");
                };
                let mut value = self.expression(frame, &pair.rhs)?;
                if let Some((.., symbol)) = operator.get_op_assignment_info() {
                    value = self.built_in(
                        frame,
                        symbol,
                        vec![frame.locals[local].1.clone(), value],
                        operator.position(),
                    )?;
                }
                self.guard(frame, &value);
                frame.locals[local].1 = value;
            }
            Stmt::While(..) | Stmt::Do(..) | Stmt::For(..) => {
                return frame.unsupported(statement.position(), "it has a loop");
            }
            Stmt::Switch(..) => {
                return frame.unsupported(statement.position(), "`switch` has no column operation");
            }
            other => return frame.unsupported(other.position(), "this statement has no column operation"),
        }
        Ok(Term::Nothing)
    }

    /// Compiles both sides of a choice, and merges their values and locals.
    pub(super) fn branch(
        &mut self,
        frame: &mut Frame,
        condition: Compiled<Node>,
        position: Position,
        side: &mut Side<'_, 'a>,
    ) -> Compiled<Term> {
        let fixed =
            condition.as_ref().ok().and_then(|node| self.graph.constant_of(node.id)).filter(|x| !x.is_nan());
        if let Some(taken) = fixed.map(|x| x != 0.0) {
            // In a formula the other side is checked, though what it lacks or uses does not count.
            if frame.script.is_none() {
                self.pending.push(Default::default());
                let other = side(self, &mut frame.clone(), !taken);
                self.pending.pop();
                if let Err(stop @ Stop::Unsupported(_)) = other {
                    return Err(stop);
                }
            }
            return side(self, frame, taken);
        }
        let mut other = frame.clone();
        let sides = [side(self, frame, true), side(self, &mut other, false)];
        let terms = Stop::all([condition.clone().map(Term::Node)].into_iter().chain(sides))?;
        let condition = condition?;
        for index in 0..frame.locals.len().min(other.locals.len()) {
            if frame.locals[index].1 != other.locals[index].1 {
                frame.locals[index].1 =
                    self.select(frame, &condition, &frame.locals[index].1, &other.locals[index].1, position)?;
            }
        }
        if frame.guard != other.guard {
            frame.guard.id = self.graph.add(Op::Select, &[condition.id, frame.guard.id, other.guard.id]);
        }
        let result = self.select(frame, &condition, &terms[1], &terms[2], position)?;
        if !matches!(result, Term::Node(_)) {
            self.guard(frame, &terms[0]);
        }
        Ok(result)
    }

    pub(super) fn select(
        &mut self,
        frame: &Frame,
        condition: &Node,
        a: &Term,
        b: &Term,
        position: Position,
    ) -> Compiled<Term> {
        if let Some(fixed) = self.graph.constant_of(condition.id).filter(|x| !x.is_nan()) {
            return Ok(if fixed != 0.0 { a } else { b }.clone());
        }
        match (a, b) {
            (Term::Nothing, Term::Nothing) => Ok(Term::Nothing),
            (Term::Node(a), Term::Node(b)) if let Some(kind) = a.kind.union(&b.kind) => {
                Ok(self.graph.typed(Op::Select, &[condition.id, a.id, b.id], kind).into())
            }
            (Term::List(a), Term::List(b)) if a.len() == b.len() => a
                .iter()
                .zip(b)
                .map(|(a, b)| self.select(frame, condition, a, b, position))
                .collect::<Compiled<_>>()
                .map(Term::List),
            (Term::Table(a), Term::Table(b))
                if a.len() == b.len() && a.keys().all(|key| b.contains_key(key)) =>
            {
                a.iter()
                    .map(|(key, a)| Ok((key.clone(), self.select(frame, condition, a, &b[key], position)?)))
                    .collect::<Compiled<_>>()
                    .map(Term::Table)
            }
            _ => frame.unsupported(
                position,
                format!("this gives {} on one side and {} on the other", a.name(), b.name()),
            ),
        }
    }

    /// For a function that is left to the interpreter: finds mistyped labels in its comparisons.
    pub(super) fn check_labels(&mut self, script: &Script, function: &Function, arguments: &[Term]) {
        let mut check = |variable: &Expr, literal: Value, position: Position| {
            if let Some(index) =
                function.params.iter().position(|name| Some(name.as_str()) == variable_name(variable))
                && let (Term::Node(column), Term::Node(literal)) =
                    (&arguments[index], self.graph.term(&literal))
            {
                // A fault is recorded, and the walk goes on.
                _ = self.comparable(column, &literal, || script.code.span(position));
            }
        };
        let mut visit = |path: &[ASTNode]| {
            match path.last() {
                Some(ASTNode::Expr(Expr::FnCall(call, position))) => {
                    match (call.name.as_str(), &call.args[..]) {
                        (
                            "==" | "!=",
                            [variable, Expr::StringConstant(text, _)]
                            | [Expr::StringConstant(text, _), variable],
                        ) => check(variable, text.as_str().into(), *position),
                        ("contains", [Expr::Array(items, _), variable]) => {
                            for item in items.iter() {
                                if let Expr::StringConstant(text, position) = item {
                                    check(variable, text.as_str().into(), *position);
                                }
                            }
                        }
                        _ => {}
                    }
                }
                Some(ASTNode::Stmt(Stmt::Switch(switch, position))) => script
                    .cases(*position)
                    .into_iter()
                    .for_each(|(case, position)| check(&switch.0, case, position)),
                _ => {}
            }
            true
        };
        function.body.iter().for_each(|statement| _ = statement.walk(&mut Vec::new(), &mut visit));
    }
}
