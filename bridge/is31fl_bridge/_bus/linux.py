"""A Linux I2C bus, used in the best way that its adapter offers."""

import errno
import fcntl
import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from smbus2 import I2cFunc, SMBus, i2c_msg

from .._errors import BusError

T = TypeVar("T")

TURN_I2C_ON = (
    "turn I2C on (on a Raspberry Pi, `sudo raspi-config nonint do_i2c 0`; "
    "elsewhere, `sudo modprobe i2c-dev`)"
)
_ANY_LENGTH = 256
_SMBUS_BLOCK = 32
# Linux does not tell an adapter's longest write. A CP2112 takes 61 bytes with the register.
_SHORTER_WRITES = (60, _SMBUS_BLOCK, 1)
_ARBITRATION_TRIES = 3
_TOO_LONG = {errno.EINVAL, errno.EOPNOTSUPP}
_NO_ANSWER = {errno.EREMOTEIO, errno.ENXIO, errno.EIO, errno.ETIMEDOUT}
_UNPLUGGED = {errno.ENODEV, errno.ENOENT, errno.ESHUTDOWN, errno.EBADF}


class AddressInUseError(BusError):
    """A kernel driver or another bridge has the address."""


class LinuxBus:
    """One `/dev/i2c-N`. It opens at the first claim, and again after its adapter comes back."""

    def __init__(self, path: str) -> None:
        self.name = path
        self.max_write = _ANY_LENGTH
        self._smbus = SMBus()
        self._claimed: set[int] = set()

    def claim(self, address: int) -> None:
        descriptor = self._descriptor()
        try:
            # I2C_RDWR never asks whether a kernel driver owns the address, but I2C_SLAVE does.
            self._smbus.address = None
            self._smbus._set_address(address)  # type: ignore[attr-defined]  # noqa: SLF001
        except OSError as error:
            raise self._explain(address, error) from error
        try:
            # One byte of the device node stands for each address, so the lock needs no file
            # of its own, holds between users, and dies with the process.
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, address)
        except OSError as error:
            raise AddressInUseError(
                f"another bridge drives 0x{address:02X} on {self.name}: stop that one first"
            ) from error
        self._claimed.add(address)

    def release(self, address: int) -> None:
        if address in self._claimed:
            self._claimed.remove(address)
            fcntl.lockf(self._smbus.fd, fcntl.LOCK_UN, 1, address)  # type: ignore[arg-type]

    def write(self, address: int, register: int, data: bytes) -> None:
        while data:
            sent = self._transfer(address, self._write_some, register, data)
            register, data = register + sent, data[sent:]

    def read(self, address: int, register: int, count: int) -> bytes:
        data = b""
        while len(data) < count:
            data += self._transfer(
                address, self._read_some, register + len(data), count - len(data)
            )
        return data

    def touch(self, address: int) -> bool | None:
        if not self._smbus.funcs & I2cFunc.SMBUS_QUICK:
            return None
        try:
            self._smbus.write_quick(address)
        except OSError as error:
            return None if error.errno in _TOO_LONG else False
        return True

    def close(self) -> None:
        self._smbus.close()
        self._claimed.clear()

    def _descriptor(self) -> int:
        try:
            if self._smbus.fd is not None and not os.path.samestat(
                os.fstat(self._smbus.fd), Path(self.name).stat()
            ):
                self.close()
            if self._smbus.fd is None:
                self._smbus.open(self.name)
                self.max_write = self._longest_write()
        except OSError as error:
            self.close()
            raise BusError(self._cannot_open(error)) from error
        return self._smbus.fd  # type: ignore[return-value]  # `open` has set it

    def _longest_write(self) -> int:
        if self._smbus.funcs & I2cFunc.I2C:
            return _ANY_LENGTH
        return _SMBUS_BLOCK if self._smbus.funcs & I2cFunc.SMBUS_WRITE_I2C_BLOCK else 1

    def _write_some(self, address: int, register: int, data: bytes) -> int:
        part = data[: self.max_write]
        try:
            if self._smbus.funcs & I2cFunc.I2C:
                self._smbus.i2c_rdwr(i2c_msg.write(address, bytes([register]) + part))
            elif len(part) > 1:
                self._smbus.write_i2c_block_data(address, register, part)
            else:
                self._smbus.write_byte_data(address, register, part[0])
        except OSError as error:
            if error.errno not in _TOO_LONG or len(part) == 1:
                raise
            self.max_write = next(size for size in _SHORTER_WRITES if size < len(part))
            return 0
        return len(part)

    def _read_some(self, address: int, register: int, count: int) -> bytes:
        if self._smbus.funcs & I2cFunc.I2C:
            answer = i2c_msg.read(address, count)
            self._smbus.i2c_rdwr(i2c_msg.write(address, [register]), answer)
            return bytes(answer)
        if count > 1 and self._smbus.funcs & I2cFunc.SMBUS_READ_I2C_BLOCK:
            count = min(count, _SMBUS_BLOCK)
            return bytes(self._smbus.read_i2c_block_data(address, register, count))
        return bytes([self._smbus.read_byte_data(address, register)])

    def _transfer(self, address: int, send: Callable[..., T], *arguments: object) -> T:
        if address not in self._claimed:
            raise BusError(f"{self.name} was unplugged: check the adapter's cable")
        tries = _ARBITRATION_TRIES
        while True:
            try:
                return send(address, *arguments)
            except OSError as error:
                tries -= 1
                if error.errno != errno.EAGAIN or not tries:
                    raise self._explain(address, error) from error

    def _explain(self, address: int, error: OSError) -> BusError:
        where = f"0x{address:02X} on {self.name}"
        if error.errno in _UNPLUGGED:
            # The kernel cannot finish removing an adapter while its device is open.
            self.close()
            return BusError(f"{self.name} was unplugged: check the adapter's cable")
        if error.errno == errno.EBUSY:
            return AddressInUseError(
                f"a kernel driver owns {where}: check the address, or unload that driver"
            )
        if error.errno in _NO_ANSWER:
            return BusError(
                f"no answer at {where}: check the chip's power, SDA, SCL and address pins, "
                "or run `is31fl-bridge scan`"
            )
        return BusError(f"a transfer to {where} failed: {error.strerror}")

    def _cannot_open(self, error: OSError) -> str:
        if isinstance(error, FileNotFoundError):
            return f"{self.name} does not exist: {TURN_I2C_ON}"
        if isinstance(error, PermissionError):
            return (
                f"no permission to open {self.name}: run `sudo usermod -aG i2c $USER` "
                "and log in again"
            )
        return f"{self.name} is not a usable I2C bus ({error.strerror}): check `bus`"
