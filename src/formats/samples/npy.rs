//! Arrays as `numpy.save` writes them. npyz's reader believes the sizes in a header; this does not.

use num_complex::Complex64;

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// Floats or complex numbers, of shape (n,), (n, 1), (n, 2) or (2, n).
pub fn read(file: &[u8]) -> Result<Vec<Complex64>, String> {
    super::of_rows(rows(file, "(n,), or (n, 2) for I and Q")?)
}

/// An array of one or two dimensions. The refusal of any other asks for the shape `wanted`.
pub fn rows(file: &[u8], wanted: &str) -> Result<Vec<Vec<Complex64>>, String> {
    let damaged = || "this NPY file is damaged: save the array again with `numpy.save`".to_owned();
    let (header, data) = parts(file).ok_or_else(damaged)?;
    let header = String::from_utf8_lossy(header).replace(' ', "");
    let entry = |key: &str, end: char| Some(header.split_once(key)?.1.split_once(end)?.0);
    let kind = entry("'descr':'", '\'').unwrap_or_default();
    let floats: Vec<f64> = match kind {
        "<f8" | "<c16" => data.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect(),
        "<f4" | "<c8" => {
            data.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).into()).collect()
        }
        _ => {
            return Err(
                "the array must be of `float` or `complex`, not of codes: convert it".into()
            );
        }
    };
    let values: Vec<Complex64> = if kind.contains('c') {
        floats.as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect()
    } else {
        floats.into_iter().map(Complex64::from).collect()
    };
    let shape = entry("'shape':(", ')').ok_or_else(damaged)?.split_terminator(',').map(str::parse);
    let (height, width) = match shape.collect::<Result<Vec<usize>, _>>().map_err(|_| damaged())?[..]
    {
        [length] => (length, 1),
        [height, width] => (height, width),
        _ => return Err(format!("the array must have the shape {wanted}")),
    };
    if height.checked_mul(width) != Some(values.len()) {
        return Err(damaged());
    }
    let by_columns = header.contains("'fortran_order':True");
    let at =
        |row, column| values[if by_columns { row + column * height } else { row * width + column }];
    let rows = if values.is_empty() { 0 } else { height };
    Ok((0..rows).map(|row| (0..width).map(|column| at(row, column)).collect()).collect())
}

/// The header, whose length has two bytes in version 1 and four since, and the data.
fn parts(file: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = match file.strip_prefix(MAGIC)? {
        [1, _, a, b, rest @ ..] => ([*a, *b, 0, 0], rest),
        [_, _, a, b, c, d, rest @ ..] => ([*a, *b, *c, *d], rest),
        _ => return None,
    };
    rest.split_at_checked(u32::from_le_bytes(length) as usize)
}
