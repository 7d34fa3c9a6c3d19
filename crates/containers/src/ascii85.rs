//! ASCII85, as PostScript and PDF have it: five digits for four bytes, and perhaps `z` for zeros.

pub(crate) fn encode(bytes: &[u8], has_z: bool) -> Vec<u8> {
    let mut text = Vec::with_capacity(bytes.len() / 4 * 5 + 5);
    for group in bytes.chunks(4) {
        let word = std::array::from_fn(|index| group.get(index).copied().unwrap_or(0));
        let value = u32::from_be_bytes(word);
        if has_z && value == 0 && group.len() == 4 {
            text.push(b'z');
        } else {
            let digits = [4, 3, 2, 1, 0].map(|place| b'!' + (value / 85_u32.pow(place) % 85) as u8);
            text.extend(&digits[..=group.len()]);
        }
    }
    text
}

/// Decodes as far as [`encode`] gives the same text.
pub(crate) fn decode(mut text: &[u8], has_z: bool) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len() / 5 * 4 + 4);
    while !text.is_empty() {
        if has_z && text[0] == b'z' {
            bytes.extend([0; 4]);
            text = &text[1..];
            continue;
        }
        let group = &text[..text.len().min(5)];
        let digit = |index: usize| group.get(index).map_or(84, |it| it.wrapping_sub(b'!'));
        let value = (0..5).try_fold(0_u32, |value, index| {
            value.checked_mul(85)?.checked_add(Some(digit(index)).filter(|&it| it < 85)?.into())
        });
        let Some(word) = value.map(u32::to_be_bytes) else { break };
        let word = &word[..group.len() - 1];
        if (word.len() < 4 || word == [0; 4]) && encode(word, has_z) != group {
            break;
        }
        bytes.extend(word);
        text = &text[group.len()..];
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_python() {
        let bytes = b"jpak\0\0\0\0\xff\xff\xff\xff\0\0";
        for (text, has_z) in [(&b"C2dTszs8W-!!!!"[..], true), (b"C2dTs!!!!!s8W-!!!!", false)] {
            assert_eq!(encode(bytes, has_z), text);
            assert_eq!(decode(text, has_z), bytes);
        }
    }

    #[test]
    fn decoding_stops_before_what_would_not_come_back() {
        for rest in ["!!!!!", "s8W-\"", "!!z!!", "!", "!\""] {
            assert_eq!(decode(format!("C2dTs{rest}").as_bytes(), true), b"jpak", "{rest}");
        }
    }
}
