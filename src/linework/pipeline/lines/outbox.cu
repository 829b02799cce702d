// Puts pieces in an order that no thread can change.
#include "piece.cuh"

// The outbox's counts have been scanned.
KERNEL(1024) void gather_pieces(int row, const Outbox& outbox, Span<Piece> ordered) {
    const Piece& piece = outbox.pieces[row];
    ordered[(piece.source ? outbox.counts[piece.source - 1] : 0) + piece.serial] = piece;
}
