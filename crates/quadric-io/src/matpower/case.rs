//! The statements of a case file. Each must set a field of the case to a constant: none is run.

use super::table::Table;
use super::token::{Token, Tokens};
use crate::Error;
use crate::line::Line;
use crate::text::quote;
use crate::warning::Warnings;

/// The tables that are read, with the columns that each must have.
const TABLES: [(&str, usize); 4] = [("bus", 13), ("gen", 10), ("branch", 11), ("gencost", 4)];
/// Fields that would change the optimum, with what they hold.
const REFUSED: [(&[&str], &str); 6] = [
    (&["dcline"], "DC lines"),
    (&["A"], "user-defined constraints"),
    (&["N", "H", "Cw"], "user-defined costs"),
    (&["userfcn"], "callback functions"),
    (&["storage"], "storage units"),
    (&["switch"], "switches"),
];
/// Fields that only describe the grid.
const LABELS: [&str; 5] = ["areas", "bus_name", "gentype", "genfuel", "name"];
const VERSION_ONE: &str =
    "case files of version 1 are not supported; load it in MATPOWER and write it with `savecase`";

pub struct Case {
    /// The power that counts as 1, in MVA.
    pub base: f64,
    pub buses: Table,
    pub generators: Table,
    pub branches: Table,
    pub costs: Table,
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    /// What the function returns, which is `mpc` by custom.
    structure: &'a str,
    has_version: bool,
    base: Option<f64>,
    tables: [Option<Table>; 4],
    numbers: usize,
}

pub fn parse(text: &str, warnings: &mut Warnings) -> Result<Case, Error> {
    let mut parser = Parser {
        tokens: Tokens::new(text),
        structure: "mpc",
        has_version: false,
        base: None,
        tables: Default::default(),
        numbers: 0,
    };
    let mut token = parser.tokens.opening()?;
    if token == Token::Word("function") {
        parser.header()?;
        token = parser.tokens.opening()?;
    }
    while !matches!(token, Token::EndOfFile | Token::Word("end" | "endfunction" | "return")) {
        parser.assignment(token, warnings)?;
        token = parser.tokens.opening()?;
    }
    while matches!(token, Token::Word("end" | "endfunction" | "return")) {
        token = parser.tokens.opening()?;
    }
    if token != Token::EndOfFile {
        return Err(parser.tokens.line.expected("nothing after the end of the function"));
    }
    parser.finish()
}

fn code(line: Line) -> Error {
    line.error(format!(
        "MATLAB code such as {} is not run; load the case in MATPOWER and write it with `savecase`",
        quote(line.content())
    ))
}

impl Parser<'_> {
    /// The rest of `function mpc = name`. Version 1 returns each table on its own.
    fn header(&mut self) -> Result<(), Error> {
        let (line, mut results) = (self.tokens.line, 0);
        loop {
            match self.tokens.take()? {
                Token::Word(name) => (self.structure, results) = (name, results + 1),
                Token::Mark('[' | ']' | ',') => {}
                Token::Mark('=') if results == 1 => return self.skip().map(drop),
                Token::Mark('=') if results > 1 => return Err(line.error(VERSION_ONE)),
                _ => return Err(line.expected("a MATPOWER case, as in `function mpc = case9`")),
            }
        }
    }

    fn assignment(&mut self, first: Token, warnings: &mut Warnings) -> Result<(), Error> {
        let line = self.tokens.line;
        let Token::Word(name) = first else { return Err(code(line)) };
        let field = name.strip_prefix(self.structure).and_then(|rest| rest.strip_prefix('.'));
        let field = match (field, self.tokens.take()?) {
            (Some(field), Token::Mark('=')) => field,
            _ if name == "baseMVA" && !self.has_version => return Err(line.error(VERSION_ONE)),
            _ => return Err(code(line)),
        };
        let repeated = || line.error(format!("{} is set a second time", quote(name)));
        match (field, TABLES.iter().position(|table| table.0 == field)) {
            ("version", _) => self.version()?,
            ("baseMVA", _) if self.base.is_some() => return Err(repeated()),
            ("baseMVA", _) => self.base = Some(self.base()?),
            (_, Some(place)) if self.tables[place].is_some() => return Err(repeated()),
            (_, Some(place)) => self.tables[place] = Some(self.table(name, TABLES[place].1)?),
            (_, None) => return self.other(line, name, field, warnings),
        }
        if self.tokens.take()?.ends_statement() { Ok(()) } else { Err(code(self.tokens.line)) }
    }

    fn version(&mut self) -> Result<(), Error> {
        match self.tokens.take()? {
            Token::Text("2") | Token::Word("2") => self.has_version = true,
            Token::Text("1") | Token::Word("1") => return Err(self.tokens.line.error(VERSION_ONE)),
            _ => return Err(self.tokens.line.expected("the version '2'")),
        }
        Ok(())
    }

    fn base(&mut self) -> Result<f64, Error> {
        let base = match self.tokens.take()? {
            Token::Word(word) => Some(self.tokens.line.value(word)?),
            _ => None,
        };
        base.filter(|&base| base > 0.0).ok_or_else(|| self.tokens.line.expected("a positive base"))
    }

    fn table(&mut self, name: &str, columns: usize) -> Result<Table, Error> {
        if self.tokens.take()? != Token::Mark('[') {
            return Err(code(self.tokens.line));
        }
        let table = Table::parse(&mut self.tokens, name, &mut self.numbers)?;
        table.require_columns(name, columns).map(|()| table)
    }

    /// A field that is not read.
    fn other(
        &mut self,
        line: Line,
        name: &str,
        field: &str,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        let root = field.split('.').next().unwrap_or(field);
        if !self.skip()? || LABELS.contains(&root) {
            return Ok(());
        }
        if let Some((_, what)) = REFUSED.iter().find(|refused| refused.0.contains(&root)) {
            return Err(line.error(format!("{what} ({}) are not supported", quote(name))));
        }
        warnings.add("field", line.number, || format!("the field {} is ignored", quote(name)));
        Ok(())
    }

    /// Passes over the rest of a statement, and tells whether it holds more than brackets.
    fn skip(&mut self) -> Result<bool, Error> {
        let (start, mut depth, mut has_content) = (self.tokens.line, 0_usize, false);
        loop {
            match self.tokens.take()? {
                token if depth == 0 && token.ends_statement() => return Ok(has_content),
                Token::Mark('[' | '{' | '(') => depth += 1,
                Token::Mark(']' | '}' | ')') if depth > 0 => depth -= 1,
                Token::Mark(']' | '}' | ')' | '=') => return Err(code(self.tokens.line)),
                Token::Word(_) | Token::Text(_) => has_content = true,
                Token::EndOfFile => return Err(start.error("a bracket here is never closed")),
                Token::Mark(_) | Token::EndOfLine => {}
            }
        }
    }

    fn finish(self) -> Result<Case, Error> {
        let missing = |field: &str, advice: &str| {
            let name = quote(&format!("{}.{field}", self.structure));
            self.tokens.line.error(format!("the file ends without {name}{advice}"))
        };
        if !self.has_version {
            return Err(missing("version", "; only version 2 is supported"));
        }
        let [buses, generators, branches, costs] = self.tables;
        Ok(Case {
            base: self.base.ok_or_else(|| missing("baseMVA", ""))?,
            buses: buses.ok_or_else(|| missing("bus", ""))?,
            generators: generators.ok_or_else(|| missing("gen", ""))?,
            branches: branches.ok_or_else(|| missing("branch", ""))?,
            costs: costs.ok_or_else(|| missing("gencost", ", so there is no cost to minimise"))?,
        })
    }
}
