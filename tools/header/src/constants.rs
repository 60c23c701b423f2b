//! The limits and the statuses.

use crate::{docs, source::Source};
use anyhow::{Context, Result, bail};
use heck::ToShoutySnakeCase;
use quote::{ToTokens, format_ident, quote};
use std::collections::BTreeMap;
use syn::{BinOp, Expr, ExprLit, Item, Lit, Visibility};

const INTEGERS: [&str; 5] = ["u8", "u16", "u32", "u64", "usize"];

/// The public integer constants of the core's `limits.rs` and the ffi's `constants.rs`, as `BDQ_*`.
pub fn limits(source: &Source) -> Result<String> {
    let mut known = BTreeMap::from([
        ("u32 :: MAX".to_owned(), u32::MAX.into()),
        ("u64 :: MAX".to_owned(), u64::MAX),
    ]);
    let mut flat = String::new();
    for (_, item) in source.under("core/src/limits.rs").chain(source.under("ffi/src/constants.rs"))
    {
        let Item::Const(item) = item else { continue };
        let kind = item.ty.to_token_stream();
        if !INTEGERS.contains(&kind.to_string().as_str()) {
            continue;
        }
        let value = evaluate(&item.expr, &known).with_context(|| item.ident.to_string())?;
        known.insert(item.ident.to_string(), value);
        if matches!(item.vis, Visibility::Public(_)) {
            let name = format_ident!("BDQ_{}", item.ident);
            let docs = docs::attributes(&item.attrs, &name.to_string())?;
            let value: Expr = match value {
                u64::MAX => syn::parse_quote!(u64::MAX),
                0xffff_ffff => syn::parse_quote!(u32::MAX),
                _ => syn::parse_str(&value.to_string())?,
            };
            flat += &quote!(#(#docs)* pub const #name: #kind = #value;).to_string();
        }
    }
    Ok(flat)
}

/// The header holds values, not formulas: C would work out `1 << 40` in an `int`.
fn evaluate(expr: &Expr, known: &BTreeMap<String, u64>) -> Result<u64> {
    let text = expr.to_token_stream().to_string();
    Ok(match expr {
        Expr::Lit(ExprLit { lit: Lit::Int(value), .. }) => value.base10_parse()?,
        Expr::Paren(inner) => evaluate(&inner.expr, known)?,
        Expr::Cast(inner) => evaluate(&inner.expr, known)?,
        Expr::Binary(binary) => {
            let left = evaluate(&binary.left, known)?;
            let right = evaluate(&binary.right, known)?;
            match binary.op {
                BinOp::Add(_) => left + right,
                BinOp::Sub(_) => left - right,
                BinOp::Mul(_) => left * right,
                BinOp::Div(_) => left / right,
                BinOp::Shl(_) => left << right,
                _ => bail!("cannot evaluate `{text}`"),
            }
        }
        _ => *known.get(&text).with_context(|| format!("cannot evaluate `{text}`"))?,
    })
}

/// `BDQ_OK`, and a `BDQ_ERR_*` for each error.
pub fn statuses() -> String {
    let constant = |name: &str, code: i32, doc: &str| {
        format!("/// {doc}\npub const BDQ_{name}: i32 = {code};\n")
    };
    let errors = (1..=i16::MAX.into()).filter_map(bdq::Error::from_code);
    errors.fold(constant("OK", 0, "The call succeeded."), |flat, error| {
        let name = format!("ERR_{}", format!("{error:?}").to_shouty_snake_case());
        flat + &constant(&name, error.code(), &error.to_string())
    })
}
