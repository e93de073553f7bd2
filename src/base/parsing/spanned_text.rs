//! Deserialised values that keep what serde normally drops: a string's position in its file, and a map's
//! order.

use std::{fmt, marker::PhantomData, ops::Range};

use serde::{Deserialize, Serialize, de};

use crate::base::ids::normalise_name;

/// A parsed string that remembers its position in the file, so that a later error can point at it.
#[derive(Clone, Debug, Default)]
pub(crate) struct SpannedText {
    value: String,
    /// The memory address of the string inside the file's text, from which its offset is worked out. `None`
    /// for a string with escapes, which the parser copies instead of borrowing.
    address: Option<usize>,
}

impl SpannedText {
    /// The text without white space around it.
    pub fn as_str(&self) -> &str {
        self.value.trim()
    }

    /// Converts the text to a name type, in the lower-case form that is used for look-ups.
    pub fn to_name<N: for<'a> From<&'a str>>(&self) -> N {
        normalise_name(self.as_str()).as_str().into()
    }

    /// The text exactly as written.
    pub fn verbatim(&self) -> &str {
        &self.value
    }

    /// Splits the text at a separator into trimmed pieces, each of which keeps its position in the file.
    pub fn split<'a>(&'a self, separator: &'a str) -> impl Iterator<Item = SpannedText> + 'a {
        self.value.split(separator).map(|piece| self.substring(piece.trim()))
    }

    /// Wraps `piece`, which must be a slice of this text, so that it keeps its position in the file.
    pub fn substring(&self, piece: &str) -> SpannedText {
        let offset = piece.as_ptr().addr() - self.value.as_ptr().addr();
        SpannedText { value: piece.to_owned(), address: self.address.map(|address| address + offset) }
    }

    /// The string's byte range in the text of its `file`. If the address is not inside that text, this falls
    /// back to the first occurrence of the string.
    pub(super) fn span_in(&self, file: &str) -> Option<Range<usize>> {
        let offset = self.address.and_then(|address| address.checked_sub(file.as_ptr().addr()));
        let start = match offset {
            Some(offset) if offset <= file.len() => offset,
            _ if self.value.is_empty() => return None,
            _ => file.find(&self.value)?,
        };
        Some(start..start + self.value.len())
    }

    /// Returns a different string with the same position in the file, so that errors about it point here.
    pub fn with_value(&self, value: impl Into<String>) -> SpannedText {
        SpannedText { value: value.into(), address: self.address }
    }
}

impl From<&str> for SpannedText {
    fn from(text: &str) -> Self {
        Self { value: text.to_owned(), address: None }
    }
}

impl PartialEq for SpannedText {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl Serialize for SpannedText {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.value)
    }
}

/// Whether a value is its type's default. Serde's `skip_serializing_if` uses this to leave fields out.
pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl fmt::Display for SpannedText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for SpannedText {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct SpannedTextVisitor;
        impl<'de> de::Visitor<'de> for SpannedTextVisitor {
            type Value = SpannedText;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("text in double quotes")
            }
            fn visit_borrowed_str<E>(self, text: &'de str) -> Result<SpannedText, E> {
                Ok(SpannedText { value: text.to_owned(), address: Some(text.as_ptr().addr()) })
            }
            fn visit_str<E>(self, text: &str) -> Result<SpannedText, E> {
                Ok(SpannedText { value: text.to_owned(), address: None })
            }
        }
        deserializer.deserialize_str(SpannedTextVisitor)
    }
}

/// The entries of a parsed map in the order in which they were written, including repeated keys.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OrderedEntries<V>(pub Vec<(SpannedText, V)>);

impl<V: Serialize> Serialize for OrderedEntries<V> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<V> Default for OrderedEntries<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, V: Deserialize<'de>> Deserialize<'de> for OrderedEntries<V> {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct OrderedEntriesVisitor<V>(PhantomData<V>);
        impl<'de, V: Deserialize<'de>> de::Visitor<'de> for OrderedEntriesVisitor<V> {
            type Value = OrderedEntries<V>;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a map such as {\"name\": value}")
            }
            fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose())
                    .collect::<Result<_, _>>()
                    .map(OrderedEntries)
            }
        }
        deserializer.deserialize_map(OrderedEntriesVisitor(PhantomData))
    }
}
