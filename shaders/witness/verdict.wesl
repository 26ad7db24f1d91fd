// Brings each pixel's shadow notes up to date. History that no longer holds is marked as if its ray was blocked.

import package::lib::frame::pixel_index;
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::lights::layout::light_of;
import package::lib::rays::queue::{WITNESS_RAY, blocked_rays, was_blocked};
import package::lib::restir::history::find_past;
import package::lib::restir::shadow_notes::{note_sample, shadow_notes};
import package::lib::surface::gbuffer::load_surface;
import package::witness::choice::choose_witness;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    let past = find_past(pixel, surface);
    if !past.exists {
        return;
    }
    let index = pixel_index(pixel);
    let choice = choose_witness(pixel, surface, past);
    let holds = !choice.refuted & !was_blocked(pixel, WITNESS_RAY);
    let notes = shadow_notes[index];
    if !holds || light_of(choice.strongest) != notes.blocked {
        shadow_notes[index] = note_sample(notes, surface, select(choice.witness, choice.strongest, holds), holds);
    }
    blocked_rays[index] |= u32(!holds) << WITNESS_RAY;
}
