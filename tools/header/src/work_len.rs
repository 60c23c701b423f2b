//! The C macro of each `work_len!` in the ffi crate.

use crate::{docs, source::Source};
use anyhow::{Context, Result, bail};
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{Attribute, BinOp, Expr, ExprCall, ExprLit, Item, Lit, Token};

pub fn macros(source: &Source) -> Result<String> {
    let mut text = String::new();
    for (path, item) in source.under("ffi/src/") {
        if let Item::Macro(item) = item
            && item.mac.path.is_ident("work_len")
        {
            let (attributes, call, formula) =
                item.mac.parse_body_with(parse).context(path.to_owned())?;
            let name = call.func.to_token_stream().to_string();
            let sizes: Vec<_> = call.args.iter().map(|a| a.to_token_stream().to_string()).collect();
            text += &format!(
                "\n/**\n *{}\n */\n#define {name}({}) ({})\n",
                docs::lines(&attributes, &name)?.join("\n *"),
                sizes.join(", "),
                in_c(&formula, &sizes).with_context(|| name.clone())?,
            );
        }
    }
    Ok(text.trim_end().to_owned())
}

fn parse(input: ParseStream) -> syn::Result<(Vec<Attribute>, ExprCall, Expr)> {
    let attributes = input.call(Attribute::parse_outer)?;
    let declaration: syn::ExprAssign = input.parse()?;
    input.parse::<Token![;]>()?;
    input.parse::<Expr>()?;
    let call = syn::parse2(declaration.left.to_token_stream())?;
    Ok((attributes, call, *declaration.right))
}

/// Takes only what means the same, and binds the same, in both languages.
fn in_c(expr: &Expr, sizes: &[String]) -> Result<String> {
    use BinOp::{Add, Div, Mul, Rem, Sub};
    let text = expr.to_token_stream().to_string();
    Ok(match expr {
        Expr::Lit(ExprLit { lit: Lit::Int(value), .. }) => value.base10_digits().to_owned(),
        Expr::Path(_) if sizes.contains(&text) => format!("(size_t)({text})"),
        Expr::Paren(inner) => format!("({})", in_c(&inner.expr, sizes)?),
        Expr::Binary(e) if matches!(e.op, Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_)) => {
            let (left, right) = (in_c(&e.left, sizes)?, in_c(&e.right, sizes)?);
            format!("{left} {} {right}", e.op.to_token_stream())
        }
        _ => bail!("`{text}` is not plain arithmetic on the macro's arguments"),
    })
}
