"""A Linux I2C bus. It uses plain I2C transfers where the adapter has them, and SMBus otherwise."""

import errno
import fcntl
import os
from collections.abc import Callable
from typing import TypeVar

from smbus2 import I2cFunc, SMBus, i2c_msg

from .._util.errors import BusError
from . import Bus, advice
from .node import DeviceNode

T = TypeVar("T")

_ANY_LENGTH = 256
_SMBUS_BLOCK = 32
# Linux does not report an adapter's longest write. A CP2112 takes 61 bytes with the register.
_SHORTER_WRITES = (60, _SMBUS_BLOCK, 1)
_ARBITRATION_TRIES = 3
_TOO_LONG = {errno.EINVAL, errno.EOPNOTSUPP}
_NO_ANSWER = {errno.EREMOTEIO, errno.ENXIO, errno.ENODEV, errno.EIO, errno.ETIMEDOUT}


class AddressInUseError(BusError):
    """A kernel driver or another bridge has the address."""


class LinuxBus(Bus):
    """One `/dev/i2c-N`. A claim opens it, both at first and after its adapter was unplugged."""

    def __init__(self, path: str) -> None:
        self.name = path
        self.max_write = _ANY_LENGTH
        self._smbus = SMBus()
        self._node: DeviceNode | None = None
        self._claimed: set[int] = set()

    def claim(self, address: int) -> None:
        self._open()
        try:
            self._select(address)
        except OSError as error:
            self._require_adapter()
            raise self._transfer_error(address, error) from error
        try:
            # One byte of the device node stands for each address, so the lock needs no file
            # of its own, holds between users, and dies with the process.
            fcntl.lockf(self._smbus.fd, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, address)  # type: ignore[arg-type]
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
            register += sent
            data = data[sent:]

    def read(self, address: int, register: int, count: int) -> bytes:
        data = b""
        while len(data) < count:
            data += self._transfer(
                address, self._read_some, register + len(data), count - len(data)
            )
        return data

    def listen(self, address: int) -> int:
        return self._transfer(address, self._receive_byte)

    def touch(self, address: int) -> bool | None:
        self._require_adapter()
        if not self._smbus.funcs & I2cFunc.SMBUS_QUICK:
            return None
        try:
            self._retry_arbitration(self._smbus.write_quick, address)
        except OSError as error:
            return None if error.errno in _TOO_LONG else False
        return True

    def close(self) -> None:
        self._smbus.close()
        self._node = None
        self._claimed.clear()

    def _open(self) -> None:
        """Open the device unless it is open and still present."""
        if self._node and self._node.is_gone():
            self.close()
        if self._node is None:
            try:
                self._smbus.open(self.name)
                self._node = DeviceNode(self.name, os.fstat(self._smbus.fd))  # type: ignore[arg-type]
            except OSError as error:
                self.close()
                raise BusError(self._open_error_message(error)) from error
            self.max_write = self._longest_write()

    def _require_adapter(self) -> None:
        """Close the device and raise `BusError` if its adapter is gone."""
        if self._node is None or self._node.is_gone():
            # The kernel cannot finish removing an adapter while its device is open, and until
            # then transfers may well succeed.
            self.close()
            raise self._unplugged_error()

    def _select(self, address: int) -> None:
        """Select an address with I2C_SLAVE, which gives EBUSY if a kernel driver owns it."""
        # I2C_RDWR never asks whether a kernel driver owns the address, but I2C_SLAVE does.
        self._smbus.address = None
        self._smbus._set_address(address)  # type: ignore[attr-defined]  # noqa: SLF001

    def _has_driver(self, address: int) -> bool:
        try:
            self._select(address)
        except OSError as error:
            return error.errno == errno.EBUSY
        return False

    def _longest_write(self) -> int:
        if self._smbus.funcs & I2cFunc.I2C:
            return _ANY_LENGTH
        return _SMBUS_BLOCK if self._smbus.funcs & I2cFunc.SMBUS_WRITE_I2C_BLOCK else 1

    def _write_some(self, address: int, register: int, data: bytes) -> int:
        """Write as much as fits in one message, and return the number of bytes written.

        If the adapter rejects the length, lower `max_write` and return 0.
        """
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
        """Read as many of `count` bytes as fit in one message."""
        if self._smbus.funcs & I2cFunc.I2C:
            answer = i2c_msg.read(address, count)
            self._smbus.i2c_rdwr(i2c_msg.write(address, [register]), answer)
            return bytes(answer)
        if count > 1 and self._smbus.funcs & I2cFunc.SMBUS_READ_I2C_BLOCK:
            count = min(count, _SMBUS_BLOCK)
            return bytes(self._smbus.read_i2c_block_data(address, register, count))
        return bytes([self._smbus.read_byte_data(address, register)])

    def _receive_byte(self, address: int) -> int:
        if not self._smbus.funcs & I2cFunc.I2C:
            return self._smbus.read_byte(address)
        answer = i2c_msg.read(address, 1)
        self._smbus.i2c_rdwr(answer)
        return bytes(answer)[0]

    def _transfer(self, address: int, send: Callable[..., T], *arguments: object) -> T:
        """Call `send` if the address is still reserved, and turn an `OSError` into a `BusError`."""
        self._require_adapter()
        if address not in self._claimed:  # The claim ended when the adapter was unplugged.
            raise self._unplugged_error()
        try:
            return self._retry_arbitration(send, address, *arguments)
        except OSError as error:
            raise self._transfer_error(address, error) from error

    def _retry_arbitration(self, send: Callable[..., T], *arguments: object) -> T:
        """Call `send`, and retry a few times if another master wins the bus."""
        tries = _ARBITRATION_TRIES
        while True:
            try:
                return send(*arguments)
            except OSError as error:
                self._require_adapter()
                tries -= 1
                if error.errno != errno.EAGAIN or not tries:
                    raise

    def _unplugged_error(self) -> BusError:
        return BusError(f"{self.name} was unplugged: check the adapter's cable")

    def _transfer_error(self, address: int, error: OSError) -> BusError:
        where = f"0x{address:02X} on {self.name}"
        if error.errno == errno.EBUSY:
            # smbus2's SMBus calls include an I2C_SLAVE, so either of two steps gave the EBUSY.
            if self._has_driver(address):
                return AddressInUseError(
                    f"a kernel driver owns {where}: check the address, or unload that driver"
                )
            return BusError(
                f"{self.name} is busy, so 0x{address:02X} cannot be reached: "
                "look for another master, or for SDA or SCL held low"
            )
        if error.errno in _NO_ANSWER:
            return BusError(
                f"no answer at {where}: check the chip's power, SDA, SCL and address pins, "
                "or run `is31fl-bridge scan`"
            )
        return BusError(f"a transfer to {where} failed: {error.strerror}")

    def _open_error_message(self, error: OSError) -> str:
        if isinstance(error, FileNotFoundError):
            return advice.for_missing_bus(self.name)
        if isinstance(error, PermissionError):
            fix = advice.for_permission(self.name, error, "i2c")
            return f"no permission to open {self.name}: {fix}"
        return f"{self.name} is not a usable I2C bus ({error.strerror}): check `bus`"
