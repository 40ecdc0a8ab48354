//! The assembler's words, against those that the GNU assembler gives.

use super::branches::Assembler;
use super::encoding::*;

#[derive(Default)]
struct Emitter {
    code: Assembler,
}

fn words(emitter: Emitter) -> Option<Vec<u32>> {
    let bytes = emitter.code.finish()?.bytes;
    Some(bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect())
}

#[test]
fn each_form_and_way_to_address() {
    macro_rules! check {
        ($($($wanted:literal)+: ($($text:tt)*))*) => {$(
            let mut emitter = Emitter::default();
            asm!(emitter; $($text)*);
            assert_eq!(words(emitter).unwrap(), [$($wanted),+], stringify!($($text)*));
        )*};
    }
    check! {
        0xAA1803E3: (mov x3, x24)
        0x52800001: (mov w1, 0)
        0xD2AACF11 0xF2E24691: (mov x17, 0x1234_0000_5678_0000_i64)
        0x4F04E5E7: (mov v7, 143)
        0x910003FD: (add fp, sp, 0)
        0xD13FFCA1: (sub x1, x5, 4095)
        0x91404AA1 0x910D1421: (add x1, x21, 0x12345)
        0xD28468B0 0xF2A00030 0xEB10003F: (cmp x1, 0x12345)
        0xB100083F: (cmp x1, (-2))
        0x71000C1F: (cmp w0, 3)
        0xEB01014A: (subs x10, x10, x1)
        0x8B021822: (add x2, x1, (x2 << 6))
        0xEB41085F: (cmp x2, (x1 >> 2))
        0x92401062 0xF240005F 0xCA000021: (and x2, x3, 31; tst x2, 1; eor x1, x1, x0)
        0xD344FDC0 0x9AC22421: (lsr x0, x14, 4; lsrv x1, x1, x2)
        0x9A841064 0xDAC00021 0xDAC01041: (csel_ne x4, x3, x4; rbit x1, x1; clz x1, x2)
        0xF97FFE61: (ldr x1, [x19 + 32760])
        0x91402270 0xF9400201: (ldr x1, [x19 + 32768])
        0xB84010C1 0x385FF0C2: (ldr w1, [x6 + 1]; ldrb x2, [x6 + -1])
        0xB9800821 0x3903FEC2: (ldrsw x1, [x1 + 8]; strb x2, [x22 + 255])
        0x3DC00AA2: (ldr v2, [x21 + 32])
        0x78617801 0x386268C5: (ldrh x1, [x0 + x1 * 2]; ldrb x5, [x6 + x2 * 1])
        0xF81F8D7E 0xF840857E: (str lr, [x11 -= 8]; ldr lr, [x11 += 8])
        0xA9BC7BFD 0x29010460: (stp fp, lr, [sp -= 64]; stp w0, w1, [x3 + 8])
        0xACC104C0: (ldp v0, v1, [x6 += 32])
        0xD61F0020 0xD63F0220 0xD65F03C0: (br x1; blr x17; ret lr)
        0xD503233F 0xD50323BF 0xD503249F: (paciasp; autiasp; bti_j)
        0x4E271C04 0x4EA11C01 0x6E205820: (vand v4, v0, v7; vorr v1, v0, v1; vnot v0, v1)
        0x6E248C00 0x6E208821 0x6E204480: (cmeq v0, v0, v4; cmge_zero v1, v1; ushl v0, v4, v0)
        0x4E040044 0x4E042044: (tbl v4, v2, v4; tbl_pair v4, v2, v4)
        0x6F0D0424 0x0F0C8401 0x9E660001: (ushr v4, v1, 3; shrn v1, v0, 4; fmov x1, v0)
    }
}

#[test]
fn places_count_from_the_start_of_an_instruction() {
    let mut emitter = Emitter::default();
    let (back, ahead) = (emitter.code.place(), emitter.code.place());
    asm!(emitter; label back; b_ne ahead; cbz w0, back; tbnz x1, 40, back; bl back; label ahead);
    assert_eq!(words(emitter).unwrap(), [0x54000081, 0x34FFFFE0, 0xB747FFC1, 0x97FFFFFD]);

    let mut emitter = Emitter::default();
    let nowhere = emitter.code.place();
    asm!(emitter; b nowhere);
    assert_eq!(words(emitter), None);
}

#[test]
fn a_branch_is_lengthened_just_beyond_its_reach() {
    macro_rules! over {
        ($gap:expr, $form:ident $($operand:tt),*) => {{
            let mut emitter = Emitter::default();
            let ahead = emitter.code.place();
            asm!(emitter; $form $($operand,)* ahead);
            (0..$gap).for_each(|_| asm!(emitter; bti_j));
            asm!(emitter; label ahead);
            words(emitter).map(|words| words[..words.len() - $gap].to_vec())
        }};
    }
    assert_eq!(over!((1 << 13) - 3, tbnz x1, 40).unwrap(), [0xB743FFC1]);
    assert_eq!(over!(1 << 13, tbnz x1, 40).unwrap(), [0xF258003F, 0x54040021]);
    assert_eq!(over!(1 << 18, tbnz x1, 40).unwrap(), [0xB6400041, 0x14040001]);
    assert_eq!(over!((1 << 18) - 3, b_lo).unwrap(), [0x547FFFC3]);
    assert_eq!(over!(1 << 18, b_lo).unwrap(), [0x54000042, 0x14040001]);
    assert_eq!(over!(1 << 18, cbz x1).unwrap(), [0xB5000041, 0x14040001]);
    assert_eq!(over!(1 << 25, b), None);
}
