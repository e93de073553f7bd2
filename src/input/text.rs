//! Parsed values that keep what serde drops: where a string stood, and the order of a map.

use std::{fmt, marker::PhantomData, ops::Range};

use serde::{Deserialize, Serialize, de};

use crate::names::folded;

/// A string that knows its place in the file, so that a later check can point at it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    value: String,
    /// The parser lends strings straight out of the file's text, so an address gives an offset.
    /// A string with escapes is a copy, and has none.
    address: Option<usize>,
}

impl Text {
    /// The text without white space around it.
    pub fn as_str(&self) -> &str {
        self.value.trim()
    }

    /// The name that the text stands for, in whatever letter case it was written.
    pub fn folded<N: for<'a> From<&'a str>>(&self) -> N {
        folded(self.as_str()).as_str().into()
    }

    /// The text exactly as written.
    pub fn verbatim(&self) -> &str {
        &self.value
    }

    /// The pieces between separators, each with its own place.
    pub fn split<'a>(&'a self, separator: &'a str) -> impl Iterator<Item = Text> + 'a {
        self.value.split(separator).map(|piece| self.part(piece.trim()))
    }

    /// `piece`, which must be a slice of this text, with its own place.
    pub fn part(&self, piece: &str) -> Text {
        let offset = piece.as_ptr().addr() - self.value.as_ptr().addr();
        Text { value: piece.to_owned(), address: self.address.map(|address| address + offset) }
    }

    pub(super) fn span_in(&self, file: &str) -> Option<Range<usize>> {
        let start = self.address.and_then(|address| address.checked_sub(file.as_ptr().addr()));
        let start = start.filter(|&start| start <= file.len());
        let start = start.or_else(|| file.find(&self.value).filter(|_| !self.value.is_empty()))?;
        Some(start..start + self.value.len())
    }

    /// Another string that reports this one's place as its own.
    pub fn standing_for(&self, value: impl Into<String>) -> Text {
        Text { value: value.into(), address: self.address }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self { value: text.to_owned(), address: None }
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl Serialize for Text {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.value)
    }
}

/// Whether a field can be left out when its value is written.
pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Text;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("text in double quotes")
            }
            fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Text, E> {
                Ok(Text { value: text.to_owned(), address: Some(text.as_ptr().addr()) })
            }
            fn visit_str<E>(self, text: &str) -> Result<Text, E> {
                Ok(Text { value: text.to_owned(), address: None })
            }
        }
        deserializer.deserialize_str(Visitor)
    }
}

/// A map in the order it was written, repeated keys included.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entries<V>(pub Vec<(Text, V)>);

impl<V: Serialize> Serialize for Entries<V> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<V> Default for Entries<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, V: Deserialize<'de>> Deserialize<'de> for Entries<V> {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor<V>(PhantomData<V>);
        impl<'de, V: Deserialize<'de>> de::Visitor<'de> for Visitor<V> {
            type Value = Entries<V>;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a map such as {\"name\": value}")
            }
            fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Entries)
            }
        }
        deserializer.deserialize_map(Visitor(PhantomData))
    }
}
