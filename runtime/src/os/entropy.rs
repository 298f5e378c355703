//! Stands in for the one function that Rust's library takes from `bcryptprimitives.dll`, which Wine 8 lacks.

#[unsafe(export_name = "ProcessPrng")]
unsafe extern "system" fn fill_randomly(buffer: *mut u8, length: usize) -> i32 {
    const USE_SYSTEM_PREFERRED_RNG: u32 = 2;
    #[link(name = "bcrypt")]
    unsafe extern "system" {
        fn BCryptGenRandom(algorithm: *mut u8, buffer: *mut u8, length: u32, flags: u32) -> i32;
    }
    let Ok(length) = length.try_into() else { return 0 };
    // SAFETY: the caller passes a buffer of this length.
    (unsafe { BCryptGenRandom(std::ptr::null_mut(), buffer, length, USE_SYSTEM_PREFERRED_RNG) } == 0).into()
}
