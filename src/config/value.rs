//! Checks one value against its [`Kind`] and brings it to the one form that the readers expect.

use std::path::Path;

use num_complex::Complex64;
use serde_json::{Value, json};

use super::schema;
use super::spelling::{advice, fold};
use crate::key::{Kind, split};

/// A checked value, or the cause and the remedy.
type Checked<T> = std::result::Result<T, String>;

/// `value` in its standard form. Paths are taken relative to `folder`.
pub(super) fn check(kind: Kind, value: &Value, folder: &Path) -> Checked<Value> {
    Ok(match kind {
        Kind::Number => json!(number(value, "a finite number", |_| true)?),
        Kind::Positive => json!(number(value, "a finite number above 0", |x| x > 0.0)?),
        Kind::NonNegative => json!(number(value, "a finite number, 0 or more", |x| x >= 0.0)?),
        Kind::Whole(low, high) => {
            let wanted = format!("a whole number from {low} to the limit of {high}");
            json!(number(value, &wanted, |x| x.fract() == 0.0 && x >= low as f64 && x <= high as f64)? as u64)
        }
        Kind::Flag => match (value, value.as_str().map(fold).as_deref()) {
            (Value::Bool(flag), _) => json!(flag),
            (_, Some("true")) => json!(true),
            (_, Some("false")) => json!(false),
            _ => return Err(refusal(value, "true or false")),
        },
        Kind::Name(names) => {
            let name = value.as_str().ok_or_else(|| refusal(value, &format!("one of {}", names.join(", "))))?;
            let found = names.iter().find(|known| fold(known) == fold(name));
            json!(found.ok_or_else(|| format!("unknown name {}; {}", shown(value), advice(name, names)))?)
        }
        Kind::Label => json!(value.as_str().ok_or_else(|| refusal(value, "a name in quotes"))?.trim()),
        Kind::Path => json!(path(value, folder)?),
        Kind::Column => {
            match value.as_str().map(str::trim) {
                Some(name) if !name.is_empty() && name.parse::<u64>().is_err() => json!(name),
                _ => json!(number(value, "the name of a column, or its number from 1", |x| x >= 1.0
                    && x.fract() == 0.0)? as u64),
            }
        }
        Kind::Parameter => json!(parameter(value)?),
        Kind::Range => json!(range(value)?),
        Kind::Complex => {
            let z = complex(value)?;
            json!({ "re": z.re, "im": z.im })
        }
        Kind::Object => Some(value).filter(|value| value.is_object()).ok_or_else(|| refusal(value, "a table"))?.clone(),
        Kind::Section(section) => {
            let keys =
                value.as_object().ok_or_else(|| refusal(value, &format!("a table of the keys of [{section}]")))?;
            let checked = keys.iter().map(|(name, value)| {
                let (key, kind) = schema::key(&format!("{section}.{name}")).map_err(|error| error.to_string())?;
                Ok((split(key).1.to_owned(), check(kind, value, folder).map_err(|why| format!("{key}: {why}"))?))
            });
            Value::Object(checked.collect::<Checked<_>>()?)
        }
        Kind::Pair(item) => match items(value) {
            [both] => json!([check(*item, both, folder)?, check(*item, both, folder)?]),
            [first, second] => json!([check(*item, first, folder)?, check(*item, second, folder)?]),
            _ => return Err(refusal(value, "two values, such as [200, 200]")),
        },
        Kind::Vector => match items(value) {
            all @ [_, _, _] => json!(all.iter().map(finite).collect::<Checked<Vec<_>>>()?),
            _ => return Err(refusal(value, "three numbers, [x, y, z]")),
        },
        Kind::List(Kind::Vector, _) if items(value).first().is_some_and(|first| !first.is_array()) => {
            json!([check(Kind::Vector, value, folder)?])
        }
        Kind::List(item, most) => match items(value) {
            [] => return Err("the list is empty; give at least one value".into()),
            list if list.len() > most => {
                return Err(format!("{} values are beyond the limit of {most}; give fewer", list.len()));
            }
            list => list.iter().map(|value| check(*item, value, folder)).collect::<Checked<_>>()?,
        },
    })
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// The value as the user wrote it, cut short if it is long.
fn shown(value: &Value) -> String {
    let text = match value {
        Value::String(text) if text.parse::<f64>().is_ok() => text.clone(),
        _ => value.to_string(),
    };
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

fn refusal(value: &Value, wanted: &str) -> String {
    format!("{} is not allowed; give {wanted}", shown(value))
}

/// A number, which may be in quotes. That is also how NaN and infinity arrive, as JSON has no form for them.
fn number(value: &Value, wanted: &str, allowed: impl Fn(f64) -> bool) -> Checked<f64> {
    let parsed = value.as_f64().or_else(|| value.as_str()?.trim().replace('−', "-").parse().ok());
    parsed.filter(|x| x.is_finite() && allowed(*x)).ok_or_else(|| refusal(value, wanted))
}

fn finite(value: &Value) -> Checked<f64> {
    number(value, "a finite number", |_| true)
}

fn range(value: &Value) -> Checked<[f64; 2]> {
    let [low, high] = items(value) else {
        return Err(refusal(value, "a range of two numbers, [low, high], with points for decimals"));
    };
    let (low, high) = (finite(low)?, finite(high)?);
    if low > high {
        return Err(format!("the range [{low}, {high}] is reversed; write [{high}, {low}]"));
    }
    Ok([low, high])
}

fn complex(value: &Value) -> Checked<Complex64> {
    let wrong = || refusal(value, "a complex number, such as { re = 0.15, im = -0.2 }");
    match value {
        Value::Object(parts) if !parts.is_empty() => {
            let mut z = Complex64::default();
            for (name, part) in parts {
                match fold(name).as_str() {
                    "re" => z.re = finite(part)?,
                    "im" => z.im = finite(part)?,
                    _ => return Err(format!("unknown part `{name}`; use `re` and `im`")),
                }
            }
            Ok(z)
        }
        Value::Array(parts) if parts.len() == 2 => Ok(Complex64::new(finite(&parts[0])?, finite(&parts[1])?)),
        Value::Number(_) => Ok(finite(value)?.into()),
        Value::String(text) => {
            text.replace('−', "-").parse().ok().filter(|z: &Complex64| z.is_finite()).ok_or_else(wrong)
        }
        _ => Err(wrong()),
    }
}

/// The absolute path, so that the settings of a result hold wherever they are read.
fn path(value: &Value, folder: &Path) -> Checked<String> {
    let name = value.as_str().filter(|name| !name.is_empty()).ok_or_else(|| refusal(value, "a path in quotes"))?;
    let mut path = match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => folder.join(name),
    };
    if !path.exists() && name.contains('\\') {
        path = folder.join(name.replace('\\', "/"));
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(&path)).unwrap_or(path);
    path.into_os_string().into_string().map_err(|_| "the path is not valid Unicode; rename its folder".into())
}

fn parameter(value: &Value) -> Checked<String> {
    let name = value.as_str().ok_or_else(|| refusal(value, "a key in quotes, such as \"model.anisotropy_radius\""))?;
    let numeric: Vec<_> = schema::keys()
        .filter(|key| matches!(key.kind, Kind::Number | Kind::Positive | Kind::NonNegative | Kind::Whole(..)))
        .map(|key| key.dotted)
        .filter(|key| !matches!(split(key).0, "profile" | "evolve"))
        .collect();
    let component = schema::within_component(name);
    let inner_name = component.map_or(name, |(_, inner_name)| inner_name);
    let spelt = [inner_name.to_owned(), format!("model.{inner_name}")].map(|spelling| {
        // `g` and `G` differ by their case alone.
        let exact = numeric.iter().find(|key| **key == spelling);
        exact.or_else(|| numeric.iter().find(|key| fold(key) == fold(&spelling))).copied()
    });
    let whole = |key: &str| match component {
        Some((which, _)) => format!("{}.{which}.{}", schema::COMPONENTS, split(key).1),
        None => key.to_owned(),
    };
    (spelt[0].or(spelt[1]).map(whole))
        .ok_or_else(|| format!("{} is not a number that the modes depend on; {}", shown(value), advice(name, &numeric)))
}
