//! Reads the signature of a function marked `#[operation]` or `#[builtin]`.
//!
//! The macros that wrap such a function and the build script that writes the compiler's table of operations both
//! use this one reading, so the two sides cannot disagree.

pub use quartet_abi::Role;
use syn::{Error, FnArg, GenericArgument, Ident, Pat, PathArguments, Result, ReturnType, Type};

pub struct Signature {
    /// It takes `vm: &mut Vm` first, so it may run script code.
    pub calls_script: bool,
    pub parameters: Vec<Parameter>,
    /// It returns a `Result`.
    pub throws: bool,
    /// The type that it returns, inside any `Result`.
    pub result: Option<Type>,
}

pub struct Parameter {
    pub name: Ident,
    pub role: Role,
    /// For an optional parameter, the type inside the `Option`.
    pub ty: Type,
}

impl Signature {
    pub fn read(signature: &syn::Signature, is_builtin: bool) -> Result<Self> {
        let mut parameters = Vec::new();
        let mut calls_script = false;
        for input in &signature.inputs {
            let FnArg::Typed(typed) = input else { return Err(Error::new_spanned(input, "expected a free function")) };
            let Pat::Ident(pattern) = &*typed.pat else { return Err(Error::new_spanned(input, "expected a name")) };
            let name = pattern.ident.clone();
            let optional = wrapped_type(&typed.ty, "Option");
            let role = match (name.to_string().trim_start_matches('_'), &*typed.ty) {
                ("vm", _) if parameters.is_empty() => {
                    calls_script = true;
                    continue;
                }
                ("callee", _) if is_builtin => Role::Callee,
                ("this", _) if is_builtin => Role::This,
                (_, Type::Reference(reference)) if matches!(*reference.elem, Type::Slice(_)) => Role::Rest,
                _ if optional.is_some() => Role::Optional,
                _ => Role::Required,
            };
            if parameters.last().is_some_and(|last: &Parameter| last.role as u8 > role as u8) {
                return Err(Error::new_spanned(input, "the order is vm, callee, this, required, optional, rest"));
            }
            parameters.push(Parameter { name, role, ty: optional.unwrap_or(&typed.ty).clone() });
        }
        let (throws, result) = match &signature.output {
            ReturnType::Default => (false, None),
            ReturnType::Type(_, ty) => match wrapped_type(ty, "Result") {
                Some(inner) => (true, Some(inner.clone())),
                None => (type_name(ty).is_some_and(|name| name == "Thrown"), Some((**ty).clone())),
            },
        };
        Ok(Self { calls_script, parameters, throws, result })
    }

    pub fn count(&self, role: Role) -> usize {
        self.parameters.iter().filter(|parameter| parameter.role == role).count()
    }
}

/// The last word of a type's path.
pub fn type_name(ty: &Type) -> Option<&Ident> {
    let Type::Path(path) = ty else { return None };
    Some(&path.path.segments.last()?.ident)
}

/// `T`, if `ty` is `wrapper<T>`.
pub fn wrapped_type<'a>(ty: &'a Type, wrapper: &str) -> Option<&'a Type> {
    let Type::Path(path) = ty else { return None };
    let segment = path.path.segments.last().filter(|segment| segment.ident == wrapper)?;
    let PathArguments::AngleBracketed(arguments) = &segment.arguments else { return None };
    let GenericArgument::Type(inner) = arguments.args.first()? else { return None };
    Some(inner)
}
