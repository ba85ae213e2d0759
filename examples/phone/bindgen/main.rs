//! Writes the JavaScript module of a WebAssembly file into the folder `module`. The command
//! `wasm-bindgen` does the same, but its test runner takes minutes to build.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let wasm = std::env::args_os().nth(1).ok_or("name a .wasm file")?;
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(wasm)
        .out_name("gaitprint")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(false)
        .remove_name_section(true)
        .generate("module")?;
    Ok(())
}
