(** Polynomial expressions with rational coefficients, and what they mean as real numbers.
    Integers are those of the Bignums library, which computes on machine words. *)
From Coq Require Export List Bool NArith QArith_base.
From Bignums Require Export BigZ.
From ExactMarket Require Export Sums.
Export ListNotations.
Open Scope R_scope.

(** The standard library's name for this differs between Coq and Rocq. *)
Lemma length_of_map {A B} (f : A -> B) l : length (map f l) = length l.
Proof. induction l; simpl; auto. Qed.

Definition real (z : bigZ) : R := IZR (BigZ.to_Z z).

Lemma real_0 : real 0 = 0. Proof. reflexivity. Qed.
Lemma real_1 : real 1 = 1. Proof. reflexivity. Qed.
Lemma real_2 : real 2 = 2. Proof. reflexivity. Qed.

Lemma real_add a b : real (a + b) = real a + real b.
Proof. unfold real. now rewrite BigZ.spec_add, plus_IZR. Qed.

Lemma real_sub a b : real (a - b) = real a - real b.
Proof. unfold real. now rewrite BigZ.spec_sub, minus_IZR. Qed.

Lemma real_mul a b : real (a * b) = real a * real b.
Proof. unfold real. now rewrite BigZ.spec_mul, mult_IZR. Qed.

Lemma real_opp a : real (- a) = - real a.
Proof. unfold real. now rewrite BigZ.spec_opp, opp_IZR. Qed.

Lemma real_abs a : real (BigZ.abs a) = Rabs (real a).
Proof. unfold real. now rewrite BigZ.spec_abs, abs_IZR. Qed.

Global Hint Rewrite real_0 real_1 real_2 real_add real_sub real_mul real_opp real_abs : real.

Lemma real_eq a b : (a =? b)%bigZ = true -> real a = real b.
Proof. unfold real. rewrite BigZ.spec_eqb, Z.eqb_eq. now intros ->. Qed.

Lemma real_le a b : (a <=? b)%bigZ = true -> real a <= real b.
Proof. rewrite BigZ.spec_leb, Z.leb_le. apply IZR_le. Qed.

Lemma real_lt a b : (a <? b)%bigZ = true -> real a < real b.
Proof. rewrite BigZ.spec_ltb, Z.ltb_lt. apply IZR_lt. Qed.

(** A denominator below 1 counts as 1, so that no expression divides by 0. *)
Definition divisor (d : bigZ) : bigZ := BigZ.max 1 d.

Lemma divisor_positive d : 0 < real (divisor d).
Proof. apply IZR_lt. unfold divisor. rewrite BigZ.spec_max. change (BigZ.to_Z 1) with 1%Z. lia. Qed.

Inductive expr :=
| Zero
| Int (z : bigZ)
| Var (k : N)
| Over (a : expr) (d : bigZ)
| Add (a b : expr)
| Sub (a b : expr)
| Mul (a b : expr).

Fixpoint eval (point : N -> R) (e : expr) : R :=
  match e with
  | Zero => 0
  | Int z => real z
  | Var k => point k
  | Over a d => eval point a / real (divisor d)
  | Add a b => eval point a + eval point b
  | Sub a b => eval point a - eval point b
  | Mul a b => eval point a * eval point b
  end.

Definition rational (q : Q) : expr :=
  match Qnum q, Qden q with
  | Z0, _ => Zero
  | z, xH => Int (BigZ.of_Z z)
  | z, d => Over (Int (BigZ.of_Z z)) (BigZ.of_Z (Zpos d))
  end.

Lemma eval_rational point q : eval point (rational q) = Q2R q.
Proof.
  destruct q as [[|z|z] [d|d|]]; unfold rational, Q2R; cbn [Qnum Qden eval]; unfold real, divisor;
    rewrite ?BigZ.spec_max, ?BigZ.spec_of_Z, ?Z.max_r by (change (BigZ.to_Z 1) with 1%Z; lia); lra.
Qed.

(** Most shares are 0. These sums and products leave such terms out. *)
Definition expr_add (a b : expr) :=
  match a, b with Zero, _ => b | _, Zero => a | _, _ => Add a b end.

Definition expr_mul (a b : expr) :=
  match a, b with Zero, _ | _, Zero => Zero | _, _ => Mul a b end.

Fixpoint total (n : nat) (f : nat -> expr) : expr :=
  match n with O => Zero | S k => expr_add (total k f) (f k) end.

Lemma eval_add point a b : eval point (expr_add a b) = eval point a + eval point b.
Proof. destruct a, b; cbn [expr_add eval]; lra. Qed.

Lemma eval_mul point a b : eval point (expr_mul a b) = eval point a * eval point b.
Proof. destruct a, b; cbn [expr_mul eval]; lra. Qed.

Lemma eval_total point n f : eval point (total n f) = sum n (fun k => eval point (f k)).
Proof. induction n as [|n IH]; simpl; [|rewrite eval_add, IH]; reflexivity. Qed.
