//! How the settings of two configs differ, which may be all that explains their results.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::escape;
use crate::results::{ConfigMeta, Source};

/// Each setting that differs, as in `explore: off -> prove`.
pub(super) fn differences(old: &ConfigMeta, new: &ConfigMeta) -> Vec<String> {
    let (Some((old_kind, mut old)), Some((new_kind, mut new))) = (settings(old), settings(new))
    else {
        return Vec::new();
    };
    if old_kind != new_kind {
        return vec![format!("source: {old_kind} -> {new_kind}")];
    }
    let keys: BTreeSet<String> = old.keys().chain(new.keys()).cloned().collect();
    let difference = |key: String| {
        let [before, after] = [old.remove(&key), new.remove(&key)].map(Option::unwrap_or_default);
        let line = format!("{key}: {} -> {}", shown(&key, &before), shown(&key, &after));
        (before != after).then(|| escape::one_line(&line))
    };
    keys.into_iter().filter_map(difference).collect()
}

/// The kind of source and its keys, as `meta.json` has them, with the verifier's version.
fn settings(config: &ConfigMeta) -> Option<(String, BTreeMap<String, Value>)> {
    if config.source == Source::Unknown {
        return None;
    }
    let source = serde_json::to_value(&config.source).ok()?;
    let (kind, keys) = source.as_object()?.iter().next()?;
    let mut keys: BTreeMap<_, _> = keys.as_object()?.clone().into_iter().collect();
    keys.insert("version".to_owned(), config.version.clone().into());
    Some((kind.clone(), keys))
}

fn shown(key: &str, value: &Value) -> String {
    match value {
        Value::Null => "not set".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "none".to_owned(),
        Value::Array(items) => {
            let items: Vec<_> = items.iter().map(|item| shown(key, item)).collect();
            items.join(if key == "digests" { "+" } else { " " })
        }
        other => other.to_string(),
    }
}
