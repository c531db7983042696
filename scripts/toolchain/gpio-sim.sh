#!/bin/sh
# Build gpio-sim, which Debian's kernel leaves out. This runs inside the guest's root folder.
set -eu
export DEBIAN_FRONTEND=noninteractive
kernel=$(ls /lib/modules)
apt-get install -qq --no-install-recommends "linux-headers-$kernel" make xz-utils

work=$(mktemp -d)
cd "$work"
apt-get download -qq linux-source-6.1
dpkg-deb --fsys-tarfile ./*.deb | tar -xO ./usr/src/linux-source-6.1.tar.xz |
    tar -xJ --strip-components=3 --occurrence linux-source-6.1/drivers/gpio/gpio-sim.c \
        linux-source-6.1/drivers/gpio/gpiolib.h linux-source-6.1/kernel/irq/irq_sim.c

# irq_sim is meant to be built in: as a module it needs a licence, and exported functions only.
sed -i 's/handle_simple_irq(irq_to_desc(irqnum))/generic_handle_irq(irqnum)/' irq_sim.c
printf '#include <linux/module.h>\nMODULE_LICENSE("GPL");\n' >>irq_sim.c
echo 'obj-m := gpio-sim.o irq_sim.o' >Kbuild
make -s -C "/lib/modules/$kernel/build" M="$work" modules
install -D -m 644 -t "/lib/modules/$kernel/extra" ./*.ko
depmod "$kernel"

cd /
rm -r "$work"
# The install is tested on a system with no compiler.
apt-get purge -qq --autoremove "linux-headers-$kernel" make
