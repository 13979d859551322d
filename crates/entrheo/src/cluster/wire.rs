//! Values as bytes, bit for bit.

use crate::{ErrorKind, Solution, Table};

/// A value that can pass between ranks that run the same program.
pub trait Wire: Sized {
    /// Appends the value.
    fn put(&self, bytes: &mut Vec<u8>);

    /// Removes a value from the front.
    ///
    /// # Panics
    /// If the bytes are not from [`put`](Self::put).
    fn take(bytes: &mut &[u8]) -> Self;
}

fn word(bytes: &mut &[u8]) -> [u8; 8] {
    let (word, rest) = bytes.split_first_chunk().expect("all ranks run the same program");
    *bytes = rest;
    *word
}

impl Wire for f64 {
    fn put(&self, bytes: &mut Vec<u8>) {
        bytes.extend(self.to_le_bytes());
    }

    fn take(bytes: &mut &[u8]) -> Self {
        Self::from_le_bytes(word(bytes))
    }
}

impl Wire for usize {
    fn put(&self, bytes: &mut Vec<u8>) {
        bytes.extend((*self as u64).to_le_bytes());
    }

    fn take(bytes: &mut &[u8]) -> Self {
        u64::from_le_bytes(word(bytes)) as Self
    }
}

impl Wire for String {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.len().put(bytes);
        bytes.extend(self.as_bytes());
    }

    fn take(bytes: &mut &[u8]) -> Self {
        let length = usize::take(bytes);
        let (text, rest) = bytes.split_at(length);
        *bytes = rest;
        Self::from_utf8_lossy(text).into()
    }
}

impl<T: Wire, const N: usize> Wire for [T; N] {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.iter().for_each(|item| item.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Self {
        std::array::from_fn(|_| T::take(bytes))
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.len().put(bytes);
        self.iter().for_each(|item| item.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Self {
        (0..usize::take(bytes)).map(|_| T::take(bytes)).collect()
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.0.put(bytes);
        self.1.put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        (A::take(bytes), B::take(bytes))
    }
}

impl<T: Wire> Wire for Box<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        T::put(self, bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        Self::new(T::take(bytes))
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        usize::from(self.is_some()).put(bytes);
        self.iter().for_each(|value| value.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Self {
        (usize::take(bytes) == 1).then(|| T::take(bytes))
    }
}

impl<T: Wire, E: Wire> Wire for Result<T, E> {
    fn put(&self, bytes: &mut Vec<u8>) {
        usize::from(self.is_ok()).put(bytes);
        match self {
            Ok(value) => value.put(bytes),
            Err(error) => error.put(bytes),
        }
    }

    fn take(bytes: &mut &[u8]) -> Self {
        if usize::take(bytes) == 1 { Ok(T::take(bytes)) } else { Err(E::take(bytes)) }
    }
}

impl Wire for ErrorKind {
    fn put(&self, bytes: &mut Vec<u8>) {
        (*self as usize).put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        [Self::Invalid, Self::Failed, Self::Interrupted][usize::take(bytes)]
    }
}

impl Wire for Table {
    fn put(&self, bytes: &mut Vec<u8>) {
        let columns = self.columns().map(|(name, values)| (name.to_string(), values.to_vec()));
        columns.collect::<Vec<_>>().put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        let columns = Vec::<(String, Vec<f64>)>::take(bytes).into_iter();
        columns.fold(Self::default(), |table, (name, values)| table.with(name, values))
    }
}

impl Wire for Solution {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.table.put(bytes);
        self.fields.put(bytes);
        self.notes.put(bytes);
        self.steps.put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        let ((table, fields), (notes, steps)) = Wire::take(bytes);
        Self { table, fields, notes, steps }
    }
}
