//! `#[derive(Trace)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Field, Ident, ItemStruct, Member, Result};

pub fn derive(item: &ItemStruct) -> Result<TokenStream> {
    let name = &item.ident;
    let steps = item.fields.iter().zip(item.fields.members()).map(|(field, member)| trace_field(field, &member));
    let steps = steps.collect::<Result<Vec<_>>>()?;
    Ok(quote! {
        // SAFETY: each field is traced, or has a type that can hold no value.
        #[allow(unsafe_code)]
        unsafe impl crate::Trace for #name {
            #[inline]
            #[allow(unused_variables)]
            fn trace(&self, tracer: &mut crate::Tracer) {
                #(#steps)*
            }
        }

        // A destructor could use values that have died with the struct. With one, these two implementations conflict.
        #[allow(dead_code, drop_bounds)]
        const _: () = {
            trait MustNotImplementDrop {}
            impl<T: Drop> MustNotImplementDrop for T {}
            impl MustNotImplementDrop for #name {}
        };
    })
}

fn trace_field(field: &Field, member: &Member) -> Result<TokenStream> {
    let trace = quote!(crate::Trace::trace(&self.#member, tracer););
    let Some(attribute) = field.attrs.iter().find(|attribute| attribute.path().is_ident("trace")) else {
        return Ok(trace);
    };
    match attribute.parse_args::<Ident>()?.to_string().as_str() {
        "skip" => Ok(quote!(crate::memory::heap::holds_no_values(&self.#member);)),
        "uncounted" => Ok(quote!(if !tracer.is_counting() { #trace })),
        _ => Err(Error::new_spanned(attribute, "expected `skip` or `uncounted`")),
    }
}
