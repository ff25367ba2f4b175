(** Expanding an expression exactly, to an integer polynomial over one positive denominator.
    With a denominator for each coefficient, nearly all the time would go to common divisors.
    The polynomials are those of Coq's own tactic [lia]. *)
From Coq Require EnvRing.
From ExactMarket Require Export Expressions.

Definition polynomial := EnvRing.Pol bigZ.
Definition poly_add : polynomial -> polynomial -> polynomial :=
  EnvRing.Padd 0%bigZ BigZ.add BigZ.eqb.
Definition poly_mul : polynomial -> polynomial -> polynomial :=
  EnvRing.Pmul 0%bigZ 1%bigZ BigZ.add BigZ.mul BigZ.eqb.
Definition poly_scale : polynomial -> bigZ -> polynomial :=
  EnvRing.PmulC 0%bigZ 1%bigZ BigZ.mul BigZ.eqb.
Definition poly_variable (k : N) : polynomial := EnvRing.mk_X 0%bigZ 1%bigZ (N.succ_pos k).

Record fraction := { numerator : polynomial; denominator : bigZ }.

Definition whole (P : polynomial) := {| numerator := P; denominator := 1 |}.

(** Factors [(a, b)] with [d * a = e * b]: they bring [d] and [e] to their least common multiple. *)
Definition cofactors (d e : bigZ) : bigZ * bigZ :=
  if (d =? e)%bigZ then (1, 1)%bigZ else let g := BigZ.gcd d e in (e / g, d / g)%bigZ.

(** [f + sign * g]. *)
Definition fraction_add (sign : bigZ) (f g : fraction) :=
  let (a, b) := cofactors (denominator f) (denominator g) in
  {| numerator := poly_add (poly_scale (numerator f) a) (poly_scale (numerator g) (sign * b));
     denominator := denominator f * a |}.

Definition fraction_mul (f g : fraction) :=
  {| numerator := poly_mul (numerator f) (numerator g);
     denominator := denominator f * denominator g |}.

Fixpoint expand (variable : N -> fraction) (e : expr) : fraction :=
  match e with
  | Zero => whole (EnvRing.Pc 0%bigZ)
  | Int z => whole (EnvRing.Pc z)
  | Var k => variable k
  | Over a d =>
      let f := expand variable a in
      {| numerator := numerator f; denominator := denominator f * divisor d |}
  | Add a b => fraction_add 1 (expand variable a) (expand variable b)
  | Sub a b => fraction_add (-1) (expand variable a) (expand variable b)
  | Mul a b => fraction_mul (expand variable a) (expand variable b)
  end.

Definition expand_plainly := expand (fun k => whole (poly_variable k)).

(** The numerator, if it has no variable. *)
Definition constant (f : fraction) : option bigZ :=
  match numerator f with EnvRing.Pc z => Some z | _ => None end.

Lemma cofactors_meet d e :
  0 < real d -> 0 < real e ->
  let (a, b) := cofactors d e in 0 < real a /\ real d * real a = real e * real b.
Proof.
  intros Hd He. unfold cofactors. destruct (d =? e)%bigZ eqn:Same.
  - apply real_eq in Same. rewrite real_1. lra.
  - apply lt_IZR in Hd, He. unfold real. rewrite <- !mult_IZR, !BigZ.spec_div, BigZ.spec_gcd.
    pose proof (Z.gcd_nonneg (BigZ.to_Z d) (BigZ.to_Z e)) as Hg.
    destruct (Z.gcd_divide_l (BigZ.to_Z d) (BigZ.to_Z e)) as [x Hx].
    destruct (Z.gcd_divide_r (BigZ.to_Z d) (BigZ.to_Z e)) as [y Hy].
    revert Hg Hx Hy. generalize (Z.gcd (BigZ.to_Z d) (BigZ.to_Z e)). intros g Hg Hx Hy.
    rewrite Hx, Hy in *. rewrite !Z.div_mul by lia. split; [apply IZR_lt; nia|f_equal; ring].
Qed.

Section AtAPoint.
  Variable root : N -> R.

  Definition poly_value : polynomial -> R :=
    EnvRing.Pphi Rplus Rmult real (fun k => root (Pos.pred_N k)).

  Let integers : ring_morph 0 1 Rplus Rmult Rminus Ropp eq
                   0%bigZ 1%bigZ BigZ.add BigZ.mul BigZ.sub BigZ.opp BigZ.eqb real.
  Proof. split; auto using real_add, real_sub, real_mul, real_opp, real_eq. Qed.
  Let respectful := Eq_ext Rplus Rmult Ropp.
  Let reals := Rth_ARth (Eqsth R) respectful RTheory.

  Lemma value_add P Q : poly_value (poly_add P Q) = poly_value P + poly_value Q.
  Proof. apply (EnvRing.Padd_ok (Eqsth R) respectful reals integers). Qed.

  Lemma value_mul P Q : poly_value (poly_mul P Q) = poly_value P * poly_value Q.
  Proof. apply (EnvRing.Pmul_ok (Eqsth R) respectful reals integers). Qed.

  Lemma value_scale P z : poly_value (poly_scale P z) = poly_value P * real z.
  Proof. apply (EnvRing.PmulC_ok (Eqsth R) respectful reals integers). Qed.

  Lemma value_variable k : poly_value (poly_variable k) = root k.
  Proof.
    unfold poly_value, poly_variable.
    rewrite <- (EnvRing.mkX_ok (Eqsth R) respectful reals integers).
    unfold Env.nth. now rewrite N.pos_pred_succ.
  Qed.

  Definition stands_for (f : fraction) (x : R) :=
    0 < real (denominator f) /\ poly_value (numerator f) = x * real (denominator f).

  Lemma whole_sound P x : poly_value P = x -> stands_for (whole P) x.
  Proof. intros <-. unfold stands_for, whole. cbn [numerator denominator]. rewrite real_1. lra. Qed.

  Lemma fraction_add_sound sign f g x y z :
    stands_for f x -> stands_for g y -> z = x + real sign * y ->
    stands_for (fraction_add sign f g) z.
  Proof.
    intros [Df Nf] [Dg Ng] ->. pose proof (cofactors_meet _ _ Df Dg) as Meet.
    unfold fraction_add, stands_for. destruct (cofactors _ _) as [a b], Meet as [Ha Meet].
    cbn [numerator denominator]. rewrite value_add, !value_scale, !real_mul, Nf, Ng.
    split; [nra|]. rewrite Rmult_plus_distr_r, Meet at 1. rewrite Rmult_assoc, Meet. ring.
  Qed.

  Lemma fraction_mul_sound f g x y :
    stands_for f x -> stands_for g y -> stands_for (fraction_mul f g) (x * y).
  Proof.
    intros [Df Nf] [Dg Ng]. unfold stands_for, fraction_mul. cbn [numerator denominator].
    rewrite value_mul, real_mul, Nf, Ng. split; [nra|ring].
  Qed.

  Lemma expand_sound variable point e :
    (forall k, stands_for (variable k) (point k)) -> stands_for (expand variable e) (eval point e).
  Proof.
    intros Known. induction e as [| | |a [Da Na] d| | |]; cbn [expand eval];
      auto using whole_sound, fraction_mul_sound.
    - pose proof (divisor_positive d). unfold stands_for. cbn [numerator denominator].
      rewrite Na, real_mul. split; [nra|field; lra].
    - eapply fraction_add_sound; eauto. rewrite real_1. ring.
    - eapply fraction_add_sound; eauto. change (real (-1)) with (-1). ring.
  Qed.

  Lemma expand_plainly_sound e : stands_for (expand_plainly e) (eval root e).
  Proof. apply expand_sound. intros k. apply whole_sound, value_variable. Qed.

  (** A constant numerator has the sign of the number. *)
  Lemma constant_sound f x z :
    stands_for f x -> constant f = Some z -> exists d, 0 < d /\ real z = x * d.
  Proof.
    unfold constant. intros [Df Nf] Found. destruct (numerator f); inversion Found; subst. eauto.
  Qed.
End AtAPoint.
