//! The key reference of the manual, against the schema.

use super::key_rows::{ranges, rows};
use crate::config::schema::keys;
use crate::key::{Key, Kind};

#[test]
fn it_lists_each_key_once_with_the_kind_of_value_that_it_takes() {
    let rows = rows();
    let mut listed: Vec<&str> = rows.iter().map(|row| row.0.as_str()).collect();
    let mut known: Vec<&str> = keys().map(|key| key.dotted).collect();
    listed.sort_unstable();
    known.sort_unstable();
    assert_eq!(listed, known);
    for Key { dotted: key, kind, .. } in keys() {
        let allowed = &rows.iter().find(|row| row.0 == *key).unwrap().1;
        let (plain, has_range) = (allowed.replace([',', '`'], ""), !ranges(allowed).is_empty());
        let agrees = match *kind {
            Kind::Number => has_range || plain == "any",
            Kind::Positive => has_range || plain == "over 0",
            Kind::NonNegative => has_range,
            Kind::Whole(low, high) | Kind::Pair(&Kind::Whole(low, high)) => {
                plain.starts_with(&format!("{low} to {high}"))
            }
            Kind::Name(names) => {
                plain.split(' ').count() == names.len()
                    && names.iter().all(|name| allowed.contains(&format!("`{name}`")))
            }
            Kind::List(_, most) => plain.starts_with(&format!("up to {most} ")),
            Kind::Flag => plain == "true false",
            Kind::Vector => plain == "[x y z]",
            Kind::Path => plain == "a path",
            Kind::Column => plain == "a name or a number from 1",
            Kind::Label | Kind::Parameter | Kind::Range | Kind::Complex | Kind::Object => !has_range,
            Kind::Section(_) | Kind::Pair(_) => false,
        };
        assert!(agrees, "{key} is {kind:?}, and not {allowed:?}");
    }
}
