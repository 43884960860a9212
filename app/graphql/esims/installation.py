import asyncio
from collections.abc import Awaitable
from dataclasses import dataclass
from enum import auto
from typing import Annotated

import segno

from app.access.caller import Scope
from app.core.activation import ActivationCode
from app.core.words import Word
from app.esims.tables import Esim
from app.graphql.context import Context, Info
from app.graphql.declare import QR_CODE, arg, enum, field, output, require


class ImageFormat(Word):
    PNG = auto()
    SVG = auto()


enum(ImageFormat, "How to draw a QR code.", PNG="A bitmap.", SVG="A vector image.")


@dataclass(frozen=True, slots=True, repr=False)
class InstallData:
    code: ActivationCode
    pin: str | None
    apn: str | None


async def installation(root: Esim, info: Info) -> InstallData | None:
    if info.context.caller.is_operator:  # whoever reads the code can take the eSIM
        require(info.context.caller, Scope.SALES, Scope.SUPPORT)
    esim = await info.context.services.installations.complete(root)
    if esim.activation_code is None:
        return None
    keyring = info.context.db.keyring
    code = ActivationCode(keyring.reveal(esim.activation_code))
    return InstallData(code, keyring.reveal(esim.install_pin), esim.apn)


def _draw(text: str, format: ImageFormat) -> str:
    code = segno.make_qr(text, error="m")
    if format is ImageFormat.SVG:
        return code.svg_data_uri(scale=8, light="white")
    return code.png_data_uri(scale=8)


async def _images(_: Context, wanted: list[tuple[str, ImageFormat]]) -> list[str]:
    """Each takes milliseconds, so other requests get a turn between them."""
    images = []
    for each in wanted:
        images.append(_draw(*each))
        await asyncio.sleep(0)
    return images


def qr_code(
    root: InstallData,
    info: Info,
    format: Annotated[ImageFormat | None, arg("PNG unless given.")] = None,
) -> Awaitable[str]:
    return info.context.load(_images, (root.code.text, format or ImageFormat.PNG))


@output
class Installation:
    """What a device needs to install an eSIM. Treat all of it as a secret."""

    activation_code: str = field("`LPA:1$host$id`, as the provider gave it.", path="code.text")
    smdp_address: str = field("The server, for manual entry.", path="code.smdp_address")
    matching_id: str = field("The code, for manual entry.", path="code.matching_id")
    confirmation_code_required: bool = field(
        "Whether the device will ask for a further code.", path="code.confirmation_code_required"
    )
    pin: str | None = field("The code that installing asks for, where the provider gives one.")
    apn: str | None = field("The access point name, where the provider gives one.")
    qr_code: str = field("The activation code as a `data:` URI image.", qr_code, cost=QR_CODE)
    apple_url: str = field("A link that installs it on iOS 17.4 or later.", path="code.apple_url")
    android_url: str = field("A link that installs it on Android.", path="code.android_url")
