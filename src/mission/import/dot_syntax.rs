//! The DOT language, reduced to labelled nodes and edges.
//!
//! `graphviz-rust` reads neither `a -> {b c}` nor bare names outside ASCII, and `dot-parser` is GPL.

use std::{collections::HashMap, rc::Rc};

use super::dot_tokens::{Token, Tokens};
use crate::{
    input::{Problem, Source, is_nearly},
    limits,
    mission::check_size,
    names::RoomId,
};

/// A passage is drawn as two edges, and corpus files repeat some.
const EDGES_PER_PASSAGE: usize = 4;

#[derive(Default)]
pub(super) struct Drawing {
    /// In the order of their first mention.
    pub nodes: Vec<DrawnNode>,
    pub edges: Vec<DrawnEdge>,
    /// Whether Graphviz would draw some arrow otherwise than it is written.
    pub has_dir: bool,
}

pub(super) struct DrawnNode {
    pub name: String,
    pub label: Rc<str>,
}

pub(super) struct DrawnEdge {
    pub from: RoomId,
    pub to: RoomId,
    pub two_way: bool,
    pub label: Rc<str>,
}

/// The labels set by `node [...]` and `edge [...]`, which last to the end of their subgraph.
#[derive(Clone, Default)]
struct Defaults {
    node: Rc<str>,
    edge: Rc<str>,
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    drawing: Drawing,
    ids: HashMap<String, RoomId>,
}

pub(super) fn parse(source: &Source) -> Result<Drawing, Problem> {
    let mut parser =
        Parser { tokens: Tokens::new(source)?, drawing: Drawing::default(), ids: HashMap::new() };
    parser.keyword("strict")?;
    if !parser.keyword("digraph")? && !parser.keyword("graph")? {
        let problem = parser.tokens.problem("expected `digraph` or `graph`");
        return Err(problem.hint("a graph file is DOT, such as `digraph { a -> b }`, or node-list JSON"));
    }
    parser.block(Defaults::default(), 0)?;
    if parser.tokens.token != Token::End {
        return Err(parser.tokens.problem("there is more text after the end of the graph"));
    }
    Ok(parser.drawing)
}

impl Parser<'_> {
    /// An optional name, then statements in braces. Returns the nodes mentioned in them.
    fn block(&mut self, mut defaults: Defaults, depth: usize) -> Result<Vec<RoomId>, Problem> {
        if depth > limits::NESTING {
            return Err(self
                .tokens
                .problem(format!("subgraphs nest deeper than the limit of {}", limits::NESTING)));
        }
        if self.tokens.token != Token::Mark('{') {
            self.name()?;
        }
        self.expect('{')?;
        let mut members = Vec::new();
        while !self.mark('}')? {
            if self.keyword("node")? {
                defaults.node = self.label()?.unwrap_or(defaults.node);
            } else if self.keyword("edge")? {
                defaults.edge = self.label()?.unwrap_or(defaults.edge);
            } else if self.keyword("graph")? {
                self.label()?;
            } else if !self.mark(';')? {
                members.extend(self.statement(&defaults, depth)?);
            }
        }
        members.sort();
        members.dedup();
        Ok(members)
    }

    /// Nodes, or a chain of edges. Returns the nodes mentioned.
    fn statement(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<RoomId>, Problem> {
        let mut tails = self.ends(defaults, depth)?;
        let mut mentioned = tails.clone();
        let mut drawn = Vec::new();
        let chain = matches!(self.tokens.token, Token::Arrow | Token::Line);
        while matches!(self.tokens.token, Token::Arrow | Token::Line) {
            let two_way = self.tokens.advance()? == Token::Line;
            let heads = self.ends(defaults, depth)?;
            self.check_size(drawn.len() + tails.len() * heads.len())?;
            for &from in &tails {
                drawn.extend(heads.iter().map(|&to| DrawnEdge { from, to, two_way, label: Rc::default() }));
            }
            mentioned.extend(&heads);
            tails = heads;
        }
        let label = self.label()?;
        if chain {
            let label = label.unwrap_or_else(|| defaults.edge.clone());
            self.drawing
                .edges
                .extend(drawn.into_iter().map(|edge| DrawnEdge { label: label.clone(), ..edge }));
        } else if let Some(label) = label {
            mentioned.iter().for_each(|node| self.drawing.nodes[node.index()].label = label.clone());
        }
        Ok(mentioned)
    }

    /// One end of an edge: a subgraph or a list of nodes. A graph attribute yields none.
    fn ends(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<RoomId>, Problem> {
        if self.keyword("subgraph")? || self.tokens.token == Token::Mark('{') {
            return self.block(defaults.clone(), depth + 1);
        }
        let mut nodes = Vec::new();
        loop {
            let name = self.name()?;
            if self.mark('=')? {
                self.name()?;
                return Ok(nodes);
            }
            while self.mark(':')? {
                self.name()?;
            }
            let fresh = RoomId::new(self.drawing.nodes.len());
            let id = *self.ids.entry(name.clone()).or_insert(fresh);
            if id == fresh {
                self.drawing.nodes.push(DrawnNode { name, label: defaults.node.clone() });
                self.check_size(0)?;
            }
            nodes.push(id);
            if !self.mark(',')? {
                return Ok(nodes);
            }
        }
    }

    /// Reads any attribute lists, and returns the last `label` in them.
    fn label(&mut self) -> Result<Option<Rc<str>>, Problem> {
        let mut label = None;
        while self.mark('[')? {
            while !self.mark(']')? {
                if let Token::Word(word) | Token::Quoted(word) = &self.tokens.token
                    && is_misspelt_label(word)
                {
                    let problem = self.tokens.problem(format!("unknown attribute `{word}`"));
                    return Err(problem.hint("did you mean `label`?"));
                }
                let attribute = self.name()?;
                self.expect('=')?;
                let value = self.name()?;
                self.drawing.has_dir |= attribute == "dir" && value != "forward";
                if attribute.eq_ignore_ascii_case("label") {
                    label = Some(value.into());
                }
                while self.mark(',')? || self.mark(';')? {}
            }
        }
        Ok(label)
    }

    fn name(&mut self) -> Result<String, Problem> {
        let mut name = String::new();
        loop {
            match &self.tokens.token {
                Token::Word(part) | Token::Quoted(part) => name.push_str(part),
                Token::End => return Err(self.tokens.problem("the file ends before its closing `}`")),
                _ => {
                    let problem = self.tokens.problem("expected a name here");
                    return Err(problem.hint("put names with spaces or punctuation in double quotes"));
                }
            }
            self.tokens.advance()?;
            if !self.mark('+')? {
                return Ok(name);
            }
        }
    }

    fn check_size(&self, more_edges: usize) -> Result<(), Problem> {
        let passages = (self.drawing.edges.len() + more_edges) / EDGES_PER_PASSAGE;
        check_size(self.drawing.nodes.len(), passages).map_err(|reason| self.tokens.problem(reason))
    }

    fn keyword(&mut self, keyword: &str) -> Result<bool, Problem> {
        self.skip_if(matches!(&self.tokens.token, Token::Word(word) if word.eq_ignore_ascii_case(keyword)))
    }

    fn mark(&mut self, mark: char) -> Result<bool, Problem> {
        self.skip_if(self.tokens.token == Token::Mark(mark))
    }

    fn skip_if(&mut self, found: bool) -> Result<bool, Problem> {
        if found {
            self.tokens.advance()?;
        }
        Ok(found)
    }

    fn expect(&mut self, mark: char) -> Result<(), Problem> {
        if self.mark(mark)? { Ok(()) } else { Err(self.tokens.problem(format!("expected `{mark}` here"))) }
    }
}

/// Any other attribute is some other program's, as are such as `xlabel` and `label2`.
fn is_misspelt_label(attribute: &str) -> bool {
    let attribute = attribute.to_ascii_lowercase();
    let is_another = attribute.ends_with("label") || attribute.ends_with(|last: char| last.is_ascii_digit());
    !is_another && attribute.len() <= "labels".len() && is_nearly(&attribute, "label")
}
