namespace Imaging.Cpu;

internal sealed partial class CpuDevice
{
    public void SumNonLocally(in NonLocalSearch search)
    {
        if (vectorBits == 512)
            NonLocalSums<Lanes512<float>>.Run(this, search);
        else if (vectorBits == 256)
            NonLocalSums<Lanes256<float>>.Run(this, search);
        else
            NonLocalSums<Lanes128<float>>.Run(this, search);
    }
}
