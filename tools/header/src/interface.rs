//! The exported functions and the types that they reach, under their C names.

use crate::{cost, docs, source::Source};
use anyhow::{Context, Result, anyhow, bail};
use heck::ToSnakeCase;
use quote::{ToTokens, format_ident, quote};
use std::collections::BTreeMap;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Expr, GenericArgument, Ident, Item, ItemFn, LitStr, Meta, PathArguments, Type,
    parse_quote,
};

const TWINS: &str = "ffi/src/real/";
const PRIMITIVES: [&str; 16] = [
    "bool", "c_char", "c_void", "f32", "f64", "i8", "i16", "i32", "i64", "isize", "u8", "u16",
    "u32", "u64", "usize", "Option",
];

#[derive(Clone, Copy, PartialEq)]
enum Precision {
    Double,
    Single,
}

impl Precision {
    fn name(self, base: &str) -> Ident {
        match self {
            Self::Double => format_ident!("{base}"),
            Self::Single => format_ident!("{base}_f32"),
        }
    }
}

/// Rust source for cbindgen: every `double` function and plain function, then the `float` twins.
pub fn items(source: &Source) -> Result<String> {
    let mut flattener = Flattener {
        source,
        precision: Precision::Double,
        parameters: Vec::new(),
        types: BTreeMap::new(),
        fault: None,
    };
    let mut flat = String::new();
    for (precision, folder) in [(Precision::Double, "ffi/src/"), (Precision::Single, TWINS)] {
        flattener.precision = precision;
        for (path, item) in source.under(folder) {
            if let Item::Fn(function) = item
                && let Some(name) = exported_name(function).context(path.to_owned())?
                // The compiler's own routines, which sealing hides.
                && !name.starts_with("__")
            {
                flat += &flattener.function(function, &name).context(path.to_owned())?;
            }
        }
    }
    Ok(flattener.types.into_values().collect::<String>() + &flat)
}

/// The name in `no_mangle`, `export_name = "x"` or `export_name = twin!("x")`.
fn exported_name(function: &ItemFn) -> Result<Option<String>> {
    for attribute in function.attrs.iter().filter(|a| a.path().is_ident("unsafe")) {
        match attribute.parse_args()? {
            Meta::Path(path) if path.is_ident("no_mangle") => {
                return Ok(Some(function.sig.ident.to_string()));
            }
            Meta::NameValue(pair) if pair.path.is_ident("export_name") => {
                let name: LitStr = match pair.value {
                    Expr::Macro(twin) => twin.mac.parse_body()?,
                    literal => syn::parse2(literal.to_token_stream())?,
                };
                return Ok(Some(name.value()));
            }
            _ => {}
        }
    }
    Ok(None)
}

fn is_repr_c(attributes: &[Attribute]) -> bool {
    let is_c = |a: &Attribute| a.parse_args::<Ident>().is_ok_and(|repr| repr == "C");
    attributes.iter().any(|a| a.path().is_ident("repr") && is_c(a))
}

/// Rewrites types to their C names, and defines each one that it meets.
struct Flattener<'a> {
    source: &'a Source,
    /// What `Real`, and each of `parameters`, stands for in the item at hand.
    precision: Precision,
    parameters: Vec<Ident>,
    types: BTreeMap<Ident, String>,
    fault: Option<anyhow::Error>,
}

impl Flattener<'_> {
    fn function(&mut self, function: &ItemFn, base: &str) -> Result<String> {
        let docs = self.docs(&function.attrs, base)?;
        let mut signature = function.sig.clone();
        signature.ident = self.precision.name(base);
        self.visit_signature_mut(&mut signature);
        if let Some(fault) = self.fault.take() {
            return Err(fault.context(base.to_owned()));
        }
        let cost = cost::line(&self.source.costs, &signature.ident.to_string())?;
        Ok(quote!(#(#docs)* #[doc = #cost] #[unsafe(no_mangle)] pub #signature {}).to_string())
    }

    fn docs(&self, attributes: &[Attribute], base: &str) -> Result<Vec<Attribute>> {
        let pointer = format!(" `{base}` in single precision.");
        match self.precision {
            Precision::Double => docs::attributes(attributes, base),
            Precision::Single => Ok(vec![parse_quote!(#[doc = #pointer])]),
        }
    }

    /// The C name of the type `name`, whose own type argument is `argument`.
    fn define(&mut self, name: &Ident, argument: Option<Precision>) -> Result<Ident> {
        // The ffi's own struct comes first: it may stand in for the core's of the same name.
        let (path, item) = (self.source.under("ffi/src/"))
            .chain(self.source.under("core/src/"))
            .find(|(path, item)| match item {
                Item::Struct(item) => item.ident == *name && is_repr_c(&item.attrs),
                Item::Type(item) => item.ident == *name && path.starts_with("ffi/"),
                _ => false,
            })
            .ok_or_else(|| {
                anyhow!("{name} is neither a #[repr(C)] struct nor an alias in the ffi")
            })?;
        let implied = if path.starts_with(TWINS) { self.precision } else { Precision::Double };
        let precision = argument.unwrap_or(implied);
        let base = format!("bdq_{}", name.to_string().trim_end_matches("Params").to_snake_case());
        let c_name = precision.name(&base);
        if !self.types.contains_key(&c_name) {
            self.types.insert(c_name.clone(), String::new());
            let outer = (self.precision, std::mem::take(&mut self.parameters));
            self.precision = precision;
            let definition = self.definition(item.clone(), &base);
            (self.precision, self.parameters) = outer;
            self.types.insert(c_name.clone(), definition?);
        }
        Ok(c_name)
    }

    fn definition(&mut self, item: Item, base: &str) -> Result<String> {
        let name = self.precision.name(base);
        let tokens = match item {
            Item::Struct(mut item) => {
                self.parameters = item.generics.type_params().map(|p| p.ident.clone()).collect();
                for field in &mut item.fields {
                    let label = format!("{base}.{}", field.ident.to_token_stream());
                    field.attrs = docs::attributes(&field.attrs, &label)?;
                    self.visit_type_mut(&mut field.ty);
                }
                let (docs, fields) = (self.docs(&item.attrs, base)?, item.fields);
                quote!(#(#docs)* #[repr(C)] pub struct #name #fields)
            }
            Item::Type(mut item) => {
                self.visit_type_mut(&mut item.ty);
                let (docs, meaning) = (self.docs(&item.attrs, base)?, item.ty);
                quote!(#(#docs)* pub type #name = #meaning;)
            }
            _ => bail!("{base} is not a type"),
        };
        Ok(tokens.to_string())
    }
}

impl VisitMut for Flattener<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        visit_mut::visit_type_mut(self, ty);
        let Type::Path(path) = ty else { return };
        let Some(last) = path.path.segments.last() else {
            return;
        };
        if last.ident == "Real" || self.parameters.contains(&last.ident) {
            *ty = match self.precision {
                Precision::Double => parse_quote!(f64),
                Precision::Single => parse_quote!(f32),
            };
        } else if !PRIMITIVES.iter().any(|primitive| last.ident == primitive) {
            match self.define(&last.ident, type_argument(&last.arguments)) {
                Ok(name) => *ty = parse_quote!(#name),
                Err(fault) => self.fault = Some(fault),
            }
        }
    }

    /// An array's length may be one of the limits.
    fn visit_expr_path_mut(&mut self, length: &mut syn::ExprPath) {
        if let Some(last) = length.path.segments.last() {
            let name = format_ident!("BDQ_{}", last.ident);
            *length = parse_quote!(#name);
        }
    }
}

fn type_argument(arguments: &PathArguments) -> Option<Precision> {
    let PathArguments::AngleBracketed(list) = arguments else {
        return None;
    };
    list.args.iter().find_map(|argument| match argument {
        GenericArgument::Type(Type::Path(ty)) if ty.path.is_ident("f64") => Some(Precision::Double),
        GenericArgument::Type(Type::Path(ty)) if ty.path.is_ident("f32") => Some(Precision::Single),
        _ => None,
    })
}
