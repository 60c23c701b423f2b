"""Just enough FastCGI, uwsgi and HTTP/2 to give one fixed answer."""

import asyncio
import struct

from .backend import Talk, response

PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
DATA, HEADERS, RESET, SETTINGS = 0, 1, 3, 4
END_STREAM, END_HEADERS = 1, 4


def frame(kind: int, flags: int, stream: int, payload: bytes = b"") -> bytes:
    return len(payload).to_bytes(3) + struct.pack(">BBI", kind, flags, stream) + payload


def headers(stream: int, flags: int, fields: dict[str, str]) -> bytes:
    """Each field is a literal, with no compression."""
    block = "".join(f"\0{len(name):c}{name}{len(value):c}{value}" for name, value in fields.items())
    return frame(HEADERS, flags | END_HEADERS, stream, block.encode())


async def read_frame(reader: asyncio.StreamReader) -> tuple[int, int, int, bytes]:
    """Gives its kind, flags, stream and payload."""
    head = await reader.readexactly(9)
    kind, flags, stream = struct.unpack(">BBI", head[3:])
    return kind, flags, stream, await reader.readexactly(int.from_bytes(head[:3]))


def grpc(answers: list[tuple[int, bool]]) -> Talk:
    """Gives each code in turn, with a message before it or with none."""

    async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await reader.readexactly(len(PREFACE))
        writer.write(frame(SETTINGS, 0, 0))
        while True:
            kind, flags, stream, _ = await read_frame(reader)
            if kind not in (DATA, HEADERS) or not flags & END_STREAM:
                continue
            code, has_message = answers.pop(0)
            fields = {":status": "200", "content-type": "application/grpc"}
            if has_message:
                writer.write(headers(stream, 0, fields) + frame(DATA, 0, stream, bytes(5)))
                fields = {}
            writer.write(headers(stream, END_STREAM, fields | {"grpc-status": str(code)}))

    return talk


def fastcgi(status: int) -> Talk:
    stdin, stdout, end = 5, 6, 3

    def record(kind: int, content: bytes) -> bytes:
        return struct.pack(">BBHHBx", 1, kind, 1, len(content), 0) + content

    async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        kind = length = 0
        while kind != stdin or length > 0:
            kind, length, padding = struct.unpack(">xBxxHBx", await reader.readexactly(8))
            await reader.readexactly(length + padding)
        answer = f"Status: {status}\r\n\r\nok".encode()
        writer.write(record(stdout, answer) + record(stdout, b"") + record(end, bytes(8)))

    return talk


def uwsgi(status: int) -> Talk:
    async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        (length,) = struct.unpack("<xHx", await reader.readexactly(4))
        await reader.readexactly(length)
        writer.write(response(status) + b"ok")

    return talk
