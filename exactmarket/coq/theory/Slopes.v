(** Bounds on the slopes of a function [f] of several variables, on the cube of radius [r].

    They say that f(u) - f(v) = s_0 (u_0 - v_0) + s_1 (u_1 - v_1) + ..., for some numbers s_k in
    given balls. The rules for sums, products and inverses are identities of algebra, such as
    ab - a'b' = b (a - a') + a' (b - b'), so no derivative is needed. *)
From ExactMarket Require Export Balls Contraction.

(** What is known of a function: a ball around its values, and one around each slope.
    Slopes past the end of the list are 0. *)
Record jet := { range : ball; slopes : list ball }.

Definition function := (nat -> R) -> R.
Definition later (h : nat -> R) k := h (S k).

Fixpoint slopes_add (a b : list ball) :=
  match a, b with
  | [], _ => b
  | _, [] => a
  | x :: a, y :: b => ball_add x y :: slopes_add a b
  end.

(** The sum of the sizes of some slopes, which is a Lipschitz constant. *)
Definition steepness : list ball -> bigZ := fold_right (fun s rest => (reach s + rest)%bigZ) 0%bigZ.

Section Cube.
  Variable bits : bigN.

  Definition jet_constant b := {| range := b; slopes := [] |}.

  Definition jet_add f g :=
    {| range := ball_add (range f) (range g); slopes := slopes_add (slopes f) (slopes g) |}.

  Definition jet_opp f := {| range := ball_opp (range f); slopes := map ball_opp (slopes f) |}.

  Definition jet_over f d :=
    {| range := ball_over (range f) d; slopes := map (fun s => ball_over s d) (slopes f) |}.

  Definition jet_mul f g :=
    {| range := ball_mul bits (range f) (range g);
       slopes := slopes_add (map (ball_mul bits (range g)) (slopes f))
                            (map (ball_mul bits (range f)) (slopes g)) |}.

  Definition jet_inv f :=
    let inverse := ball_inv bits (range f) in
    {| range := inverse;
       slopes := map (ball_mul bits (ball_opp (ball_mul bits inverse inverse))) (slopes f) |}.

  Fixpoint jet_of (variable : N -> jet) (e : expr) : jet :=
    match e with
    | Zero => jet_constant (exactly 0)
    | Int z => jet_constant (exactly (shift_up bits z))
    | Var k => variable k
    | Over a d => jet_over (jet_of variable a) (divisor d)
    | Add a b => jet_add (jet_of variable a) (jet_of variable b)
    | Sub a b => jet_add (jet_of variable a) (jet_opp (jet_of variable b))
    | Mul a b => jet_mul (jet_of variable a) (jet_of variable b)
    end.

  (** [d] is s_0 h_0 + s_1 h_1 + ..., for some numbers s_k in these balls. *)
  Fixpoint spans (balls : list ball) (h : nat -> R) (d : R) : Prop :=
    match balls with
    | [] => d = 0
    | b :: rest => exists s e, contains bits b s /\ spans rest (later h) e /\ d = s * h O + e
    end.

  Lemma spans_add a : forall b h d e x,
    spans a h d -> spans b h e -> x = d + e -> spans (slopes_add a b) h x.
  Proof.
    induction a as [|first a IH]; intros [|second b] h d e x Ha Hb ->; cbn [slopes_add].
    - simpl in *. lra.
    - now rewrite Ha, Rplus_0_l.
    - now rewrite Hb, Rplus_0_r.
    - destruct Ha as (s & d' & ? & ? & ->), Hb as (t & e' & ? & ? & ->).
      exists (s + t), (d' + e'). repeat split; eauto using add_sound. ring.
  Qed.

  Lemma spans_scale (scale : ball -> ball) c :
    (forall b s, contains bits b s -> contains bits (scale b) (c * s)) ->
    forall a h d x, spans a h d -> x = c * d -> spans (map scale a) h x.
  Proof.
    intros Scale. induction a as [|first a IH]; intros h d x Ha ->; simpl in *; [nra|].
    destruct Ha as (s & e & ? & ? & ->). exists (c * s), (c * e). repeat split; eauto. ring.
  Qed.

  Lemma spans_bound size a : forall h d,
    (forall k, - size <= h k <= size) -> spans a h d ->
    Rabs (d * steps bits) <= real (steepness a) * size.
  Proof.
    induction a as [|first a IH]; intros h d Small Ha; cbn [steepness fold_right].
    - rewrite Ha, real_0, abs_le. lra.
    - destruct Ha as (s & e & Hs & He & ->). specialize (IH _ _ (fun k => Small (S k)) He).
      pose proof (abs_mul_le _ _ _ _ (reach_sound _ _ _ Hs) (proj2 (abs_le _ _) (Small O))).
      fold (steepness a). rewrite real_add, abs_le in *. lra.
  Qed.

  Variable r : R.

  Definition describes (j : jet) (f : function) :=
    forall u v, close r u origin -> close r v origin ->
      contains bits (range j) (f u) /\ spans (slopes j) (fun k => u k - v k) (f u - f v).

  Lemma describes_range j f u : describes j f -> close r u origin -> contains bits (range j) (f u).
  Proof. intros Hf Hu. apply (Hf u u Hu Hu). Qed.

  Lemma constant_described b x : contains bits b x -> describes (jet_constant b) (fun _ => x).
  Proof. intros Inside u v _ _. split; [exact Inside|simpl; ring]. Qed.

  Lemma add_described a b f g :
    describes a f -> describes b g -> describes (jet_add a b) (fun u => f u + g u).
  Proof.
    intros Hf Hg u v Hu Hv. destruct (Hf u v Hu Hv), (Hg u v Hu Hv).
    split; [now apply add_sound|]. eapply spans_add; eauto. ring.
  Qed.

  Lemma opp_described a f : describes a f -> describes (jet_opp a) (fun u => - f u).
  Proof.
    intros Hf u v Hu Hv. destruct (Hf u v Hu Hv). split; [now apply opp_sound|].
    eapply spans_scale with (c := - (1)); eauto; [|ring].
    intros b s Hs. rewrite <- Ropp_mult_distr_l, Rmult_1_l. now apply opp_sound.
  Qed.

  Lemma over_described a f d :
    0 < real d -> describes a f -> describes (jet_over a d) (fun u => f u / real d).
  Proof.
    intros Hd Hf u v Hu Hv. destruct (Hf u v Hu Hv). split; [now apply over_sound|].
    eapply spans_scale with (c := / real d); eauto; [|lra].
    intros b s Hs. rewrite Rmult_comm. now apply over_sound.
  Qed.

  Lemma mul_described a b f g :
    describes a f -> describes b g -> describes (jet_mul a b) (fun u => f u * g u).
  Proof.
    intros Hf Hg u v Hu Hv. destruct (Hf u v Hu Hv), (Hg u v Hu Hv), (Hf v u Hv Hu).
    split; [now apply mul_sound|].
    apply spans_add with (g u * (f u - f v)) (f v * (g u - g v)); [| |ring].
    - eapply spans_scale with (c := g u); eauto using mul_sound.
    - eapply spans_scale with (c := f v); eauto using mul_sound.
  Qed.

  Lemma inv_described a f :
    avoids_zero (range a) = true -> describes a f -> describes (jet_inv a) (fun u => / f u).
  Proof.
    intros Apart Hf u v Hu Hv. destruct (Hf u v Hu Hv), (Hf v u Hv Hu).
    split; [now apply inv_sound|]. eapply spans_scale with (c := - (/ f u * / f v)); eauto.
    - auto 6 using mul_sound, opp_sound, inv_sound.
    - field. split; eapply avoids_zero_sound; eauto.
  Qed.

  Lemma jet_of_described variable (point : (nat -> R) -> N -> R) e :
    (forall k, describes (variable k) (fun u => point u k)) ->
    describes (jet_of variable e) (fun u => eval (point u) e).
  Proof.
    intros Known. induction e; cbn [jet_of eval]; unfold Rminus.
    - apply constant_described, zero_sound.
    - apply constant_described, exactly_sound. now rewrite real_up.
    - apply Known.
    - apply over_described; auto using divisor_positive.
    - now apply add_described.
    - now apply add_described, opp_described.
    - now apply mul_described.
  Qed.
End Cube.
