//! The Graphviz attributes that affect how a graph is read.

use std::{collections::BTreeMap, rc::Rc};

use crate::base::parsing::is_within_one_typo;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum DotAttribute {
    Label,
    Dir,
    Style,
    Shape,
    Arrowhead,
    /// The `key` attribute, which names an edge so that a later statement with the same key changes that
    /// edge.
    Key,
    /// An `xlabel`, `headlabel` or `taillabel`. These are read only to warn that they set no gate or key.
    OtherLabel,
}

impl DotAttribute {
    /// Looks up an attribute by name. Returns `None` for one that affects only how Graphviz draws the graph.
    pub fn from_name(name: &str) -> Option<Self> {
        Some(match name {
            _ if name.eq_ignore_ascii_case("label") => Self::Label,
            "dir" => Self::Dir,
            "style" => Self::Style,
            "shape" => Self::Shape,
            "arrowhead" => Self::Arrowhead,
            "key" => Self::Key,
            "xlabel" | "headlabel" | "taillabel" => Self::OtherLabel,
            _ => return None,
        })
    }
}

/// Whether an attribute's name is one typo away from `label`. Names such as `xlabel` and `label2` are not.
pub(super) fn is_misspelt_label(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let is_another = name.ends_with("label") || name.ends_with(|last: char| last.is_ascii_digit());
    !is_another && name.len() <= "labels".len() && is_within_one_typo(&name, "label")
}

/// A name or an attribute's value, as it was written in a DOT file.
#[derive(Clone, Debug, Default)]
pub(super) struct DotString {
    pub text: Rc<str>,
    pub is_html: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct DotAttributes(BTreeMap<DotAttribute, DotString>);

impl DotAttributes {
    pub fn set(&mut self, attribute: DotAttribute, value: DotString) {
        self.0.insert(attribute, value);
    }

    /// Sets each attribute that `later` has, and keeps the rest.
    pub fn update(&mut self, later: &Self) {
        self.0.extend(later.0.clone());
    }

    pub fn get(&self, attribute: DotAttribute) -> Option<&DotString> {
        self.0.get(&attribute)
    }

    /// An attribute's text, which is empty if it is not set.
    pub fn text(&self, attribute: DotAttribute) -> &str {
        self.get(attribute).map_or("", |value| &value.text)
    }

    /// The total length in bytes of the attributes' values.
    pub fn total_bytes(&self) -> usize {
        self.0.values().map(|value| value.text.len()).sum()
    }

    pub fn is_invisible(&self) -> bool {
        self.text(DotAttribute::Style).split(',').any(|style| style.trim() == "invis")
    }

    /// Whether the label is a row of fields parted by `|`.
    pub fn is_record(&self) -> bool {
        matches!(self.text(DotAttribute::Shape), "record" | "Mrecord")
    }
}
