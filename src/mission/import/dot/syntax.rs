//! A recursive-descent parser for DOT. It gives the nodes and edges that Graphviz would, with their attributes.
//!
//! No library is used: `graphviz-rust` reads neither `a -> {b c}` nor bare names outside ASCII, and
//! `dot-parser` is GPL. Unlike Graphviz, it allows `->` and `--` in one graph.

use std::{
    collections::{BTreeSet, HashMap},
    rc::Rc,
};

use super::{
    attributes::{Attribute, Attributes, Value, is_misspelt_label},
    tokens::{Token, Tokens},
};
use crate::{
    input::{Problem, Source},
    limits,
    mission::check_size,
    names::RoomId,
};

/// A passage is drawn as two edges, and corpus files repeat some.
const EDGES_PER_PASSAGE: usize = 4;

#[derive(Default)]
pub(super) struct DotGraph {
    pub name: Value,
    /// In the order of their first mention.
    pub nodes: Vec<DotNode>,
    pub edges: Vec<DotEdge>,
    /// Labels that were written straight after a subgraph, where Graphviz ignores them.
    pub subgraph_labels: Vec<Value>,
    /// Edges that a `strict` graph ignores, because another with a different `key` joins the same nodes.
    pub refused_edges: Vec<DotEdge>,
}

pub(super) struct DotNode {
    pub name: Value,
    pub attributes: Attributes,
}

pub(super) struct DotEdge {
    pub tail: RoomId,
    pub head: RoomId,
    /// Whether it was written with `->`.
    pub is_arrow: bool,
    pub attributes: Attributes,
}

/// The graph or one of its subgraphs.
#[derive(Default)]
struct Scope {
    /// What its own `node [...]` and `edge [...]` statements have set.
    node_defaults: Attributes,
    edge_defaults: Attributes,
    /// The nodes mentioned in it or in any subgraph inside it.
    members: BTreeSet<RoomId>,
    /// Its named subgraphs, which a later statement may reopen.
    subgraphs: HashMap<Rc<str>, Scope>,
}

/// What stands on one side of an edge operator.
enum Operand {
    Nodes(Vec<RoomId>),
    AnonymousSubgraph(Vec<RoomId>),
    /// Its members are looked up when the statement ends, because the statement may add to them.
    NamedSubgraph(Rc<str>),
}

/// What makes two edge statements mean the same edge.
#[derive(Clone, PartialEq, Eq, Hash)]
struct EdgeIdentity {
    ends: [RoomId; 2],
    key: Option<Rc<str>>,
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    is_strict: bool,
    is_directed: bool,
    graph: DotGraph,
    /// The innermost open subgraph, and those around it from the graph itself inward.
    scope: Scope,
    outer_scopes: Vec<Scope>,
    node_ids: HashMap<Rc<str>, RoomId>,
    edge_positions: HashMap<EdgeIdentity, usize>,
    /// How many edges have been written, counting those that repeat an earlier one.
    edges_written: usize,
}

pub(super) fn parse(source: &Source) -> Result<DotGraph, Problem> {
    let mut parser = Parser {
        tokens: Tokens::new(source)?,
        is_strict: false,
        is_directed: false,
        graph: DotGraph::default(),
        scope: Scope::default(),
        outer_scopes: Vec::new(),
        node_ids: HashMap::new(),
        edge_positions: HashMap::new(),
        edges_written: 0,
    };
    parser.is_strict = parser.keyword("strict")?;
    parser.is_directed = parser.keyword("digraph")?;
    if !parser.is_directed && !parser.keyword("graph")? {
        let problem = parser.tokens.problem("expected `digraph` or `graph`");
        return Err(problem.hint("a graph file is DOT, such as `digraph { a -> b }`, or node-list JSON"));
    }

    parser.graph.name = parser.optional_name()?.unwrap_or_default();
    parser.statements()?;
    if parser.tokens.token != Token::End {
        return Err(parser.tokens.problem("there is more text after the end of the graph"));
    }
    Ok(parser.graph)
}

impl Parser<'_> {
    /// Reads statements in braces.
    fn statements(&mut self) -> Result<(), Problem> {
        self.expect('{')?;
        while !self.mark('}')? {
            if self.keyword("node")? {
                let attributes = self.attributes()?;
                self.scope.node_defaults.update(&attributes);
            } else if self.keyword("edge")? {
                let attributes = self.attributes()?;
                self.scope.edge_defaults.update(&attributes);
            } else if self.keyword("graph")? {
                self.attributes()?;
            } else if !self.mark(';')? {
                self.statement()?;
            }
        }
        Ok(())
    }

    /// Reads nodes, a subgraph or a chain of edges, and the attributes after them.
    fn statement(&mut self) -> Result<(), Problem> {
        let mut operands = vec![self.operand()?];
        let mut arrows = Vec::new();
        while matches!(self.tokens.token, Token::Arrow | Token::Line) {
            arrows.push(self.tokens.advance()? == Token::Arrow);
            operands.push(self.operand()?);
        }
        let attributes = self.attributes()?;

        match &operands[..] {
            [Operand::Nodes(nodes)] => {
                for node in nodes {
                    self.graph.nodes[node.index()].attributes.update(&attributes);
                }
            }
            [_] => self.graph.subgraph_labels.extend(attributes.get(Attribute::Label).cloned()),
            _ => {
                for (pair, is_arrow) in operands.windows(2).zip(arrows) {
                    self.join(&pair[0], &pair[1], is_arrow, &attributes)?;
                }
            }
        }
        Ok(())
    }

    /// Reads a subgraph or a list of nodes. A graph attribute such as `rankdir=LR` gives an empty list.
    fn operand(&mut self) -> Result<Operand, Problem> {
        if self.keyword("subgraph")? || self.tokens.token == Token::Mark('{') {
            return self.subgraph();
        }
        let mut nodes = Vec::new();
        loop {
            let name = self.name()?;
            if self.mark('=')? {
                self.name()?;
                return Ok(Operand::Nodes(nodes));
            }
            // A port says only where on the node an edge is drawn.
            while self.mark(':')? {
                self.name()?;
            }
            nodes.push(self.mention_node(name)?);
            if !self.mark(',')? {
                return Ok(Operand::Nodes(nodes));
            }
        }
    }

    fn subgraph(&mut self) -> Result<Operand, Problem> {
        if self.outer_scopes.len() == limits::NESTING {
            let message = format!("subgraphs nest deeper than the limit of {}", limits::NESTING);
            return Err(self.tokens.problem(message));
        }
        let name = self.optional_name()?.map(|name| name.text);
        let reopened = name.as_ref().and_then(|name| self.scope.subgraphs.remove(name));

        let outer = std::mem::replace(&mut self.scope, reopened.unwrap_or_default());
        self.outer_scopes.push(outer);
        self.statements()?;
        let outer = self.outer_scopes.pop().unwrap_or_default();
        let subgraph = std::mem::replace(&mut self.scope, outer);

        let Some(name) = name else {
            return Ok(Operand::AnonymousSubgraph(subgraph.members.into_iter().collect()));
        };
        self.scope.subgraphs.insert(name.clone(), subgraph);
        Ok(Operand::NamedSubgraph(name))
    }

    /// Adds a node to every open subgraph. A new node takes the defaults that are in force.
    fn mention_node(&mut self, name: Value) -> Result<RoomId, Problem> {
        let unused_id = RoomId::new(self.graph.nodes.len());
        let id = *self.node_ids.entry(name.text.clone()).or_insert(unused_id);
        if id == unused_id {
            let attributes = self.defaults(|scope| &scope.node_defaults);
            self.graph.nodes.push(DotNode { name, attributes });
            self.check_size()?;
        }
        for scope in self.outer_scopes.iter_mut().chain([&mut self.scope]) {
            scope.members.insert(id);
        }
        Ok(id)
    }

    /// The defaults of the open subgraphs, an inner one overriding those around it.
    fn defaults(&self, of: impl Fn(&Scope) -> &Attributes) -> Attributes {
        let mut defaults = Attributes::default();
        for scope in self.outer_scopes.iter().chain([&self.scope]) {
            defaults.update(of(scope));
        }
        defaults
    }

    fn members<'a>(&'a self, operand: &'a Operand) -> Box<dyn ExactSizeIterator<Item = &'a RoomId> + 'a> {
        match operand {
            Operand::Nodes(nodes) | Operand::AnonymousSubgraph(nodes) => Box::new(nodes.iter()),
            Operand::NamedSubgraph(name) => Box::new(self.scope.subgraphs[name].members.iter()),
        }
    }

    /// Adds an edge from each of the tails to each of the heads.
    fn join(
        &mut self,
        tails: &Operand,
        heads: &Operand,
        is_arrow: bool,
        written: &Attributes,
    ) -> Result<(), Problem> {
        let count = self.members(tails).len() * self.members(heads).len();
        if count == 0 {
            return Ok(());
        }
        self.edges_written += count;
        self.check_size()?;

        let tails: Vec<RoomId> = self.members(tails).copied().collect();
        let heads: Vec<RoomId> = self.members(heads).copied().collect();
        for &tail in &tails {
            for &head in &heads {
                self.add_edge(DotEdge { tail, head, is_arrow, attributes: written.clone() });
            }
        }
        Ok(())
    }

    /// Adds an edge, or updates the earlier one that it names: by its `key`, or in a `strict` graph by its ends.
    fn add_edge(&mut self, edge: DotEdge) {
        let mut ends = [edge.tail, edge.head];
        if !self.is_directed {
            ends.sort();
        }
        let key = edge.attributes.get(Attribute::Key).map(|key| key.text.clone());
        let identity = EdgeIdentity { ends, key };
        let by_ends = EdgeIdentity { ends, key: None };

        if let Some(&position) = self.edge_positions.get(&identity) {
            self.graph.edges[position].attributes.update(&edge.attributes);
            return;
        }
        if self.edge_positions.contains_key(&by_ends) {
            self.graph.refused_edges.push(edge);
            return;
        }

        let position = self.graph.edges.len();
        if identity.key.is_some() {
            self.edge_positions.insert(identity, position);
        }
        if self.is_strict {
            self.edge_positions.insert(by_ends, position);
        }
        let mut attributes = self.defaults(|scope| &scope.edge_defaults);
        attributes.update(&edge.attributes);
        self.graph.edges.push(DotEdge { attributes, ..edge });
    }

    /// Reads any number of attribute lists in square brackets.
    fn attributes(&mut self) -> Result<Attributes, Problem> {
        let mut attributes = Attributes::default();
        while self.mark('[')? {
            while !self.mark(']')? {
                if let Token::Word(word) | Token::Quoted(word) = &self.tokens.token
                    && is_misspelt_label(word)
                {
                    let problem = self.tokens.problem(format!("unknown attribute `{word}`"));
                    return Err(problem.hint("did you mean `label`?"));
                }
                let name = self.name()?;
                self.expect('=')?;
                let value = self.name()?;
                if let Some(attribute) = Attribute::named(&name.text) {
                    attributes.set(attribute, value);
                }
                while self.mark(',')? || self.mark(';')? {}
            }
        }
        Ok(attributes)
    }

    /// Reads the name of a graph or subgraph, if one comes before its brace.
    fn optional_name(&mut self) -> Result<Option<Value>, Problem> {
        (self.tokens.token != Token::Mark('{')).then(|| self.name()).transpose()
    }

    /// Reads a word or a string. Several may be joined by `+`.
    fn name(&mut self) -> Result<Value, Problem> {
        let is_html = matches!(self.tokens.token, Token::Html(_));
        let mut text = String::new();
        loop {
            match &self.tokens.token {
                Token::Word(part) | Token::Quoted(part) | Token::Html(part) => text.push_str(part),
                Token::End => return Err(self.tokens.problem("the file ends before its closing `}`")),
                _ => {
                    let problem = self.tokens.problem("expected a name here");
                    return Err(problem.hint("put names with spaces or punctuation in double quotes"));
                }
            }
            self.tokens.advance()?;
            if !self.mark('+')? {
                return Ok(Value { text: text.into(), is_html });
            }
        }
    }

    fn check_size(&self) -> Result<(), Problem> {
        let passages = self.edges_written / EDGES_PER_PASSAGE;
        check_size(self.graph.nodes.len(), passages).map_err(|reason| self.tokens.problem(reason))
    }

    /// Moves past this keyword if it comes next, and says whether it did.
    fn keyword(&mut self, keyword: &str) -> Result<bool, Problem> {
        self.skip_if(matches!(&self.tokens.token, Token::Word(word) if word.eq_ignore_ascii_case(keyword)))
    }

    /// Moves past this punctuation mark if it comes next, and says whether it did.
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
