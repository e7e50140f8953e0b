"""How much work one request may ask for."""

from dataclasses import dataclass

from renderer.base import usage
from renderer.base.errors import RequestError


@dataclass(frozen=True)
class Limits:
    """The service reads each field from the setting of the same name, `VIEWPIPE_MAX_PIXELS` and so on."""

    max_pixels: int = 8192 * 8192
    max_triangles: int = 20_000_000
    max_answer_items: int = 1_000_000
    max_pieces: int = 3_000_000
    max_plane_tests: int = 1_000_000_000
    max_regions: int = 4_000_000
    max_unpacked_bytes: int = 768 * 2**20
    max_texture_pixels: int = 8192 * 8192
    max_blended_pieces: int = 4_000_000
    max_frames: int = 720
    max_animation_pixels: int = 100_000_000

    def check(self, limit: str, amount: float, what: str, pointer: str, advice: str = "") -> None:
        """Refuse an `amount` of `what` that is over the limit of that name."""
        if amount > getattr(self, limit):
            raise self.exceeded(limit, f"{amount:,.0f} {what}", pointer, advice)
        usage.announce(limit, amount)

    def exceeded(self, limit: str, what: str, pointer: str, advice: str = "") -> RequestError:
        allowed = f"the limit of {getattr(self, limit):,} (VIEWPIPE_{limit.upper()})"
        return RequestError(pointer, f"This needs {what}, which is over {allowed}. {advice}".strip())
