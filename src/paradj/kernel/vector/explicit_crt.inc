/* Chinese remaindering modulo another number; see moduli/rns.c. */

VECTOR void crt_terms(double *terms, const double *x, slong step, slong rows,
                      const pa_crt_basis *basis)
{
    const slong count = basis->count;
    const pa_modulus *moduli = basis->moduli;
    const double *factors = basis->factors, *ratios = basis->ratios;
    for (slong i = 0; i < rows; i++, terms += (count + PA_CRT_QUOTIENTS) * PA_LANES)
        for (int v = 0; v < PER_ROW; v++) {
            vec *term = (vec *)terms + v, q = {0}, t = {0};
            for (slong k = 0; k < count; k++, term += PER_ROW) {
                vec residue = ((const vec *)(x + k * step + i * PA_LANES))[v];
                vec y = *term = vec_reduce(residue * factors[k], moduli[k]);
                q -= y * moduli[k].inverse;
                t -= y * ratios[k];
            }
            term[0] = q = vec_round(q);
            t = vec_round(t - q * ratios[count]);
            vec high = term[2 * PER_ROW] = vec_round(t * (1 / RADIX));
            term[PER_ROW] = t - high * RADIX;
        }
}
