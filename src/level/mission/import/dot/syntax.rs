//! A recursive-descent parser for DOT. It gives the nodes and edges that Graphviz would, with their
//! attributes.
//!
//! No library is used: `graphviz-rust` reads neither `a -> {b c}` nor bare names outside ASCII, and
//! `dot-parser` is GPL. Unlike Graphviz, this parser allows `->` and `--` in one graph.

use std::{
    collections::{BTreeSet, HashMap},
    rc::Rc,
};

use super::{
    attributes::{DotAttribute, DotAttributes, DotString, is_misspelt_label},
    tokens::{DotLexer, DotToken},
};
use crate::{
    base::{
        ids::RoomId,
        limits,
        parsing::{Diagnostic, SourceFile},
    },
    level::mission::check_size,
};

/// The number of DOT edges that count as one passage toward the size limit. A passage is usually drawn as two
/// edges, and files of the Video Game Level Corpus repeat some.
const EDGES_PER_PASSAGE: usize = 4;

#[derive(Default)]
pub(super) struct DotGraph {
    pub name: DotString,
    /// The graph's nodes, in the order in which they are first mentioned.
    pub nodes: Vec<DotNode>,
    pub edges: Vec<DotEdge>,
    /// Labels that were written straight after a subgraph, where Graphviz ignores them.
    pub subgraph_labels: Vec<DotString>,
    /// Edges that a `strict` graph ignores, because another with a different `key` joins the same nodes.
    pub refused_edges: Vec<DotEdge>,
}

pub(super) struct DotNode {
    pub name: DotString,
    pub attributes: DotAttributes,
}

pub(super) struct DotEdge {
    pub tail: RoomId,
    pub head: RoomId,
    /// Whether the edge was written with `->` instead of `--`.
    pub is_arrow: bool,
    pub attributes: DotAttributes,
}

/// The parser's state for a DOT graph or one of its subgraphs.
#[derive(Default)]
struct DotScope {
    /// The default attributes that this scope's own `node [...]` and `edge [...]` statements have set.
    node_defaults: DotAttributes,
    edge_defaults: DotAttributes,
    /// The nodes that are mentioned in this scope or in any subgraph inside it.
    members: BTreeSet<RoomId>,
    /// The named subgraphs directly inside this scope, which a later statement may reopen.
    subgraphs: HashMap<Rc<str>, DotScope>,
}

/// The nodes or the subgraph on one side of `->` or `--` in a DOT statement.
enum DotEdgeOperand {
    Nodes(Vec<RoomId>),
    AnonymousSubgraph(Vec<RoomId>),
    /// A subgraph whose members are looked up when the statement ends, because the statement may add to them.
    NamedSubgraph(Rc<str>),
}

/// Identifies a DOT edge. Two edge statements with the same identity refer to the same edge.
#[derive(Clone, PartialEq, Eq, Hash)]
struct DotEdgeIdentity {
    ends: [RoomId; 2],
    key: Option<Rc<str>>,
}

struct DotParser<'a> {
    tokens: DotLexer<'a>,
    is_strict: bool,
    is_directed: bool,
    graph: DotGraph,
    /// The innermost open subgraph. `outer_scopes` holds the scopes around it, outermost first.
    scope: DotScope,
    outer_scopes: Vec<DotScope>,
    node_ids: HashMap<Rc<str>, RoomId>,
    edge_positions: HashMap<DotEdgeIdentity, usize>,
    /// How many edges have been written, counting those that repeat an earlier one.
    edges_written: usize,
}

pub(super) fn parse(source: &SourceFile) -> Result<DotGraph, Diagnostic> {
    let mut parser = DotParser {
        tokens: DotLexer::new(source)?,
        is_strict: false,
        is_directed: false,
        graph: DotGraph::default(),
        scope: DotScope::default(),
        outer_scopes: Vec::new(),
        node_ids: HashMap::new(),
        edge_positions: HashMap::new(),
        edges_written: 0,
    };
    parser.is_strict = parser.eat_keyword("strict")?;
    parser.is_directed = parser.eat_keyword("digraph")?;
    if !parser.is_directed && !parser.eat_keyword("graph")? {
        let problem = parser.tokens.diagnostic("expected `digraph` or `graph`");
        return Err(problem.with_hint("a graph file is DOT, such as `digraph { a -> b }`, or node-list JSON"));
    }

    parser.graph.name = parser.parse_optional_name()?.unwrap_or_default();
    parser.parse_statements()?;
    if parser.tokens.token != DotToken::End {
        return Err(parser.tokens.diagnostic("there is more text after the end of the graph"));
    }
    Ok(parser.graph)
}

impl DotParser<'_> {
    /// Reads statements in braces.
    fn parse_statements(&mut self) -> Result<(), Diagnostic> {
        self.expect('{')?;
        while !self.eat_punctuation('}')? {
            if self.eat_keyword("node")? {
                let attributes = self.parse_attributes()?;
                self.scope.node_defaults.update(&attributes);
            } else if self.eat_keyword("edge")? {
                let attributes = self.parse_attributes()?;
                self.scope.edge_defaults.update(&attributes);
            } else if self.eat_keyword("graph")? {
                self.parse_attributes()?;
            } else if !self.eat_punctuation(';')? {
                self.parse_statement()?;
            }
        }
        Ok(())
    }

    /// Reads nodes, a subgraph or a chain of edges, and the attributes after them.
    fn parse_statement(&mut self) -> Result<(), Diagnostic> {
        let mut operands = vec![self.parse_operand()?];
        let mut arrows = Vec::new();
        while matches!(self.tokens.token, DotToken::Arrow | DotToken::Line) {
            arrows.push(self.tokens.advance()? == DotToken::Arrow);
            operands.push(self.parse_operand()?);
        }
        let attributes = self.parse_attributes()?;

        match &operands[..] {
            [DotEdgeOperand::Nodes(nodes)] => {
                for node in nodes {
                    self.graph.nodes[node.index()].attributes.update(&attributes);
                }
            }
            [_] => self.graph.subgraph_labels.extend(attributes.get(DotAttribute::Label).cloned()),
            _ => {
                for (pair, is_arrow) in operands.windows(2).zip(arrows) {
                    self.add_edges(&pair[0], &pair[1], is_arrow, &attributes)?;
                }
            }
        }
        Ok(())
    }

    /// Reads a subgraph or a list of nodes. A graph attribute such as `rankdir=LR` gives an empty list.
    fn parse_operand(&mut self) -> Result<DotEdgeOperand, Diagnostic> {
        if self.eat_keyword("subgraph")? || self.tokens.token == DotToken::Punctuation('{') {
            return self.parse_subgraph();
        }
        let mut nodes = Vec::new();
        loop {
            let name = self.parse_name()?;
            if self.eat_punctuation('=')? {
                self.parse_name()?;
                return Ok(DotEdgeOperand::Nodes(nodes));
            }
            // A port says only where on the node an edge is drawn.
            while self.eat_punctuation(':')? {
                self.parse_name()?;
            }
            nodes.push(self.mention_node(name)?);
            if !self.eat_punctuation(',')? {
                return Ok(DotEdgeOperand::Nodes(nodes));
            }
        }
    }

    fn parse_subgraph(&mut self) -> Result<DotEdgeOperand, Diagnostic> {
        if self.outer_scopes.len() == limits::MAX_NESTING_DEPTH {
            let message = format!("subgraphs nest deeper than the limit of {}", limits::MAX_NESTING_DEPTH);
            return Err(self.tokens.diagnostic(message));
        }
        let name = self.parse_optional_name()?.map(|name| name.text);
        let reopened = name.as_ref().and_then(|name| self.scope.subgraphs.remove(name));

        let outer = std::mem::replace(&mut self.scope, reopened.unwrap_or_default());
        self.outer_scopes.push(outer);
        self.parse_statements()?;
        let outer = self.outer_scopes.pop().unwrap_or_default();
        let subgraph = std::mem::replace(&mut self.scope, outer);

        let Some(name) = name else {
            return Ok(DotEdgeOperand::AnonymousSubgraph(subgraph.members.into_iter().collect()));
        };
        self.scope.subgraphs.insert(name.clone(), subgraph);
        Ok(DotEdgeOperand::NamedSubgraph(name))
    }

    /// Adds a node to every open subgraph. A new node takes the defaults that are in force.
    fn mention_node(&mut self, name: DotString) -> Result<RoomId, Diagnostic> {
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
    fn defaults(&self, of: impl Fn(&DotScope) -> &DotAttributes) -> DotAttributes {
        let mut defaults = DotAttributes::default();
        for scope in self.outer_scopes.iter().chain([&self.scope]) {
            defaults.update(of(scope));
        }
        defaults
    }

    fn members<'a>(
        &'a self,
        operand: &'a DotEdgeOperand,
    ) -> Box<dyn ExactSizeIterator<Item = &'a RoomId> + 'a> {
        match operand {
            DotEdgeOperand::Nodes(nodes) | DotEdgeOperand::AnonymousSubgraph(nodes) => Box::new(nodes.iter()),
            DotEdgeOperand::NamedSubgraph(name) => Box::new(self.scope.subgraphs[name].members.iter()),
        }
    }

    /// Adds an edge from each of the tails to each of the heads.
    fn add_edges(
        &mut self,
        tails: &DotEdgeOperand,
        heads: &DotEdgeOperand,
        is_arrow: bool,
        written: &DotAttributes,
    ) -> Result<(), Diagnostic> {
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
        let key = edge.attributes.get(DotAttribute::Key).map(|key| key.text.clone());
        let identity = DotEdgeIdentity { ends, key };
        let by_ends = DotEdgeIdentity { ends, key: None };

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
    fn parse_attributes(&mut self) -> Result<DotAttributes, Diagnostic> {
        let mut attributes = DotAttributes::default();
        while self.eat_punctuation('[')? {
            while !self.eat_punctuation(']')? {
                if let DotToken::Word(word) | DotToken::Quoted(word) = &self.tokens.token
                    && is_misspelt_label(word)
                {
                    let problem = self.tokens.diagnostic(format!("unknown attribute `{word}`"));
                    return Err(problem.with_hint("did you mean `label`?"));
                }
                let name = self.parse_name()?;
                self.expect('=')?;
                let value = self.parse_name()?;
                if let Some(attribute) = DotAttribute::from_name(&name.text) {
                    attributes.set(attribute, value);
                }
                while self.eat_punctuation(',')? || self.eat_punctuation(';')? {}
            }
        }
        Ok(attributes)
    }

    /// Reads the name of a graph or subgraph, if one comes before its brace.
    fn parse_optional_name(&mut self) -> Result<Option<DotString>, Diagnostic> {
        (self.tokens.token != DotToken::Punctuation('{')).then(|| self.parse_name()).transpose()
    }

    /// Reads a word or a string. Several may be joined by `+`.
    fn parse_name(&mut self) -> Result<DotString, Diagnostic> {
        let is_html = matches!(self.tokens.token, DotToken::Html(_));
        let mut text = String::new();
        loop {
            match &self.tokens.token {
                DotToken::Word(part) | DotToken::Quoted(part) | DotToken::Html(part) => text.push_str(part),
                DotToken::End => return Err(self.tokens.diagnostic("the file ends before its closing `}`")),
                _ => {
                    let problem = self.tokens.diagnostic("expected a name here");
                    return Err(problem.with_hint("put names with spaces or punctuation in double quotes"));
                }
            }
            self.tokens.advance()?;
            if !self.eat_punctuation('+')? {
                return Ok(DotString { text: text.into(), is_html });
            }
        }
    }

    fn check_size(&self) -> Result<(), Diagnostic> {
        let passages = self.edges_written / EDGES_PER_PASSAGE;
        check_size(self.graph.nodes.len(), passages).map_err(|reason| self.tokens.diagnostic(reason))
    }

    /// Moves past this keyword if it comes next, and says whether it did.
    fn eat_keyword(&mut self, keyword: &str) -> Result<bool, Diagnostic> {
        self.skip_if(matches!(&self.tokens.token, DotToken::Word(word) if word.eq_ignore_ascii_case(keyword)))
    }

    /// Moves past this punctuation mark if it comes next, and says whether it did.
    fn eat_punctuation(&mut self, mark: char) -> Result<bool, Diagnostic> {
        self.skip_if(self.tokens.token == DotToken::Punctuation(mark))
    }

    fn skip_if(&mut self, found: bool) -> Result<bool, Diagnostic> {
        if found {
            self.tokens.advance()?;
        }
        Ok(found)
    }

    fn expect(&mut self, mark: char) -> Result<(), Diagnostic> {
        if self.eat_punctuation(mark)? {
            Ok(())
        } else {
            Err(self.tokens.diagnostic(format!("expected `{mark}` here")))
        }
    }
}
