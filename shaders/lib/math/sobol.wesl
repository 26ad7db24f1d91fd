// Pairs of numbers that cover the unit square more evenly than random ones: Sobol's first two dimensions, shuffled and
// scrambled by hashing (Burley 2020). Sequences with different seeds are independent.

import package::lib::math::random::{hash, unit_float};

// Each bit is flipped or not, depending on the bits below it.
fn permute_upwards(value: u32, seed: u32) -> u32 {
    var bits = value ^ (value * 0x3d20adeau);
    bits = (bits + seed) * ((seed >> 16u) | 1u);
    bits ^= bits * 0x05526c56u;
    return bits ^ (bits * 0x53a22864u);
}

// Multiplies by Pascal's triangle modulo 2, which makes the second dimension of the first.
fn pascal(index: u32) -> u32 {
    var bits = index ^ ((index >> 1u) & 0x55555555u);
    bits ^= (bits >> 2u) & 0x33333333u;
    bits ^= (bits >> 4u) & 0x0f0f0f0fu;
    bits ^= (bits >> 8u) & 0x00ff00ffu;
    return bits ^ (bits >> 16u);
}

// Every aligned run of 2^k indices is evenly spread.
fn sobol_pair(index: u32, seed: u32) -> vec2f {
    let shuffled = reverseBits(permute_upwards(reverseBits(index), hash(seed)));
    let bits = vec2u(permute_upwards(shuffled, hash(seed + 1u)), permute_upwards(pascal(shuffled), hash(seed + 2u)));
    return vec2f(unit_float(reverseBits(bits.x)), unit_float(reverseBits(bits.y)));
}
