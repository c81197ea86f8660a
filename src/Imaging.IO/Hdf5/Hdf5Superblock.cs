using System.Buffers.Binary;

namespace Imaging.IO;

/// <summary>Finds an HDF5 file's superblock without loading PureHDF, and checks the length that it records.</summary>
internal static class Hdf5Superblock
{
    /// <summary>The superblock's position, from which the file's addresses count: 0, 512, 1024, 2048 and so on.</summary>
    public static long? Find(ByteSource bytes)
    {
        for (long at = 0; at + 8 <= bytes.Length; at = Math.Max(512, 2 * at))
        {
            if (bytes.Read(at, 8, "the signature") is not [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10])
                continue;
            byte[] block = bytes.Read(at, 64, "the superblock");
            (int addresses, int size) = block[8] < 2 ? (24 + 4 * block[8], block[13]) : (12, block[9]);
            if (size is not (4 or 8))
                throw FileErrors.Damaged($"its superblock gives addresses of {size} bytes");

            // The third address is the end of the file.
            ReadOnlySpan<byte> end = block.AsSpan(addresses + 2 * size);
            long length = size == 4 ? BinaryPrimitives.ReadUInt32LittleEndian(end) : BinaryPrimitives.ReadInt64LittleEndian(end);
            bytes.Require(0, length, "its content");
            return at;
        }

        return null;
    }

    /// <summary>Whether the superblock has the version that libver='latest' writes.</summary>
    public static bool IsLatest(ByteSource bytes, long origin) => bytes.Read(origin + 8, 1, "the superblock") is [>= 3];
}
