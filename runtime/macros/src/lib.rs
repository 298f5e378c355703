//! Writes the `unsafe` code that safe parts of the runtime need: wrappers for generated code to call, and tracing.
//!
//! `#[operation]` and `#[builtin]` leave the function as it is and add an `extern` wrapper. `#[case]` and `#[flow]`
//! below either one are for the compiler, whose build script reads them; here they are dropped.

mod trace;

use proc_macro2::TokenStream;
use quartet_signature::{Role, Signature};
use quote::{format_ident, quote};
use syn::{ItemFn, LitStr, Result};

/// A function that front ends emit. Each value arrives in two registers, and `rest` as a pointer and a count.
#[proc_macro_attribute]
pub fn operation(_: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(item, operation_wrapper)
}

/// A function that scripts hold as a value: `#[builtin]`, or `#[builtin("name")]` to name it otherwise.
///
/// It adds a static `Builtin` with the function's name in capitals. Wrong arguments are reported by the type named
/// `Convention` that is in scope.
#[proc_macro_attribute]
pub fn builtin(name: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(item, |function| builtin_wrapper(function, syn::parse(name)?))
}

/// Implements `Trace` for a struct by tracing each field. The struct must not implement `Drop`.
///
/// - `#[trace(skip)]` passes over a field of a type that lacks `Trace`. It must be `Send`, which no value is.
/// - `#[trace(uncounted)]` keeps the field's values in memory, but lets weak references to them clear.
#[proc_macro_derive(Trace, attributes(trace))]
pub fn derive_trace(item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    trace::derive(&syn::parse_macro_input!(item)).unwrap_or_else(syn::Error::into_compile_error).into()
}

fn expand(
    item: proc_macro::TokenStream,
    wrapper: impl FnOnce(&ItemFn) -> Result<TokenStream>,
) -> proc_macro::TokenStream {
    let mut function = syn::parse_macro_input!(item as ItemFn);
    function.attrs.retain(|attribute| !attribute.path().is_ident("case") && !attribute.path().is_ident("flow"));
    let wrapper = wrapper(&function).unwrap_or_else(syn::Error::into_compile_error);
    quote!(#function #wrapper).into()
}

fn operation_wrapper(function: &ItemFn) -> Result<TokenStream> {
    let signature = Signature::read(&function.sig, false)?;
    let name = &function.sig.ident;
    let symbol = format!("::{name}");
    let vm = signature.calls_script.then(|| quote!(vm,));
    let mut raw = Vec::new();
    let mut converted = Vec::new();
    for (index, parameter) in signature.parameters.iter().enumerate() {
        let (first, second) = (format_ident!("first_{index}"), format_ident!("second_{index}"));
        raw.push(quote!(#first: u64, #second: u64));
        converted.push(match parameter.role {
            Role::Rest => quote!(crate::execution::boundary::arguments(#first as *const _, #second as usize)),
            Role::Optional => quote!(crate::execution::boundary::optional_operand(#first, #second)),
            _ => quote!(crate::execution::boundary::operand(#first, #second)),
        });
    }
    Ok(quote! {
        #[allow(unsafe_code, clippy::too_many_arguments)]
        const _: () = { quartet_abi::value_call! {
            #[unsafe(export_name = concat!(module_path!(), #symbol))]
            fn wrapper(#(#raw),*) -> crate::Value {
                // SAFETY: generated code, or Rust that has a `Vm`, is the caller.
                let vm = &mut unsafe { crate::Vm::enter() };
                crate::memory::heap::poll(vm);
                // SAFETY: the compiler derives its calls from the same signature, and passes live values.
                #[allow(unused_unsafe)]
                crate::execution::boundary::Returned::into_raw(unsafe { #name(#vm #(#converted),*) })
            }
        } };
    })
}

fn builtin_wrapper(function: &ItemFn, script_name: Option<LitStr>) -> Result<TokenStream> {
    let signature = Signature::read(&function.sig, true)?;
    let name = &function.sig.ident;
    let symbol = format!("::{name}");
    let script_name = script_name.map_or_else(|| name.to_string(), |literal| literal.value());
    let constant = format_ident!("{}", name.to_string().to_uppercase());
    let (required, optional) = (signature.count(Role::Required), signature.count(Role::Optional));
    let variadic = signature.count(Role::Rest) > 0;
    let vm = signature.calls_script.then(|| quote!(vm,));
    let receivers = signature.count(Role::Callee) + signature.count(Role::This);
    let converted = signature.parameters.iter().enumerate().map(|(index, parameter)| {
        let (position, label) = (index.saturating_sub(receivers), parameter.name.to_string());
        match parameter.role {
            Role::Callee => quote!(call.callee),
            Role::This => quote!(call.this()?),
            Role::Required => quote!(call.required(#position, #label)?),
            Role::Optional => quote!(call.optional(#position, #label)?),
            Role::Rest => quote!(call.rest(#position)),
        }
    });
    Ok(quote! {
        #[allow(unsafe_code, missing_docs)]
        #[unsafe(export_name = concat!(module_path!(), #symbol, "::closure"))]
        pub static #constant: crate::Builtin = {
            quartet_abi::value_call! {
                #[unsafe(export_name = concat!(module_path!(), #symbol))]
                fn wrapper(
                    callee: *mut quartet_abi::layout::Closure,
                    this_tag: u64,
                    this_payload: u64,
                    arguments: *const quartet_abi::layout::RawValue,
                    count: usize,
                ) -> quartet_abi::layout::RawValue {
                    // SAFETY: generated code, or Rust that has a `Vm`, is the caller.
                    let vm = &mut unsafe { crate::Vm::enter() };
                    crate::memory::heap::poll(vm);
                    // SAFETY: this is an `Entry`, whose callers pass a live closure and `count` live values.
                    let call: crate::execution::boundary::BuiltinCall<Convention> = unsafe {
                        crate::execution::boundary::BuiltinCall::new(callee, this_tag, this_payload, arguments, count)
                    };
                    #[allow(unused_mut)]
                    let mut run = || -> crate::Result<crate::Value> {
                        call.check_count(#required, #optional, #variadic)?;
                        Ok(crate::execution::boundary::Returned::into_raw(self::#name(#vm #(#converted),*)))
                    };
                    crate::execution::boundary::Returned::into_raw(run()).raw()
                }
            }
            // SAFETY: the wrapper checks its arguments.
            static CODE: crate::memory::value::BuiltinCode = unsafe {
                crate::memory::value::BuiltinCode::new(wrapper, #script_name, #required, #optional, #variadic)
            };
            crate::Builtin::new(&CODE)
        };
    })
}
