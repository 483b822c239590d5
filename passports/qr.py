import segno
from django.utils.safestring import SafeString, mark_safe


def qr_code(address: str) -> SafeString:
    # Level H survives the loss of a third of the code: whatever lives in a cabinet gets dirty and scratched.
    return mark_safe(segno.make_qr(address, error="h").svg_inline(omitsize=True))
